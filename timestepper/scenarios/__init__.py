"""Changes by year, and the loop that runs a model through them."""
