"""Kernels printed from the formulas by `python -m skebub.symbolic`. Do not edit them."""
