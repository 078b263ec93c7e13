"""Ecopath models in other programs' files, each to or from one `FoodWeb`."""
