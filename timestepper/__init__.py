"""Models, the annual maps that are built from them, and runs through time."""
