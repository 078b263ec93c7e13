"""Model files, and the grids that they name."""
