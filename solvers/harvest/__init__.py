"""Equilibrium catch as fishing changes."""
