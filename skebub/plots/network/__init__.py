"""The pictures of a network analysis, as Ecopath papers have them."""
