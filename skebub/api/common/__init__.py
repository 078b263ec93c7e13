"""What every question shares: loading, saving, and the form of a result."""
