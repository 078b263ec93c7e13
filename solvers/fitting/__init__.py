"""Fit annual maps to surveys by their exact tangents, and test what the fit can forecast."""
