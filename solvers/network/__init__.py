"""Network indices of a balanced web, as Ecopath with Ecosim (EwE) defines them."""
