"""Scenario files and their series."""
