"""How is the web built, and what holds it together?"""
