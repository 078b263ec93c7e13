"""How a map's outputs move with its parameters."""
