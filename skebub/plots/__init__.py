"""Figures. Each function takes plain data and returns a matplotlib Figure."""
