"""An Ecopath web, its mass balance, and the models that it becomes."""
