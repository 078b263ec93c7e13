"""The public functions, one module for each question that a user asks."""
