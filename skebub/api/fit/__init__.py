"""How well does a model meet its surveys, and what is that worth?"""
