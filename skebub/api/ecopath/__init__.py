"""What is in my Ecopath model, and does it balance?"""
