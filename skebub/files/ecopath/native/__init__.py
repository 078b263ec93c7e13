"""The files in which EwE, EcoBase and R keep a whole model: one module a format."""
