"""Fixed points of an annual map, and their stability."""
