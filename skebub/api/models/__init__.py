"""What does a model compute, and how is it put on a grid?"""
