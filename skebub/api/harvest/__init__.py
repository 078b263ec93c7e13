"""How much can be caught?"""
