"""Equilibria, sensitivities, diet programs and ensembles, for any annual map."""
