"""What would a colleague want to know of this model, on one page?"""
