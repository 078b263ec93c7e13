"""What all models share: `Model`, the kinds of group, and the names of parameters."""
