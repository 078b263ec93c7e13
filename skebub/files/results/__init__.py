"""Saved results: tables, netCDF, checkpoints and the report's page."""
