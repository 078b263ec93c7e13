"""The parameters that an ensemble's members draw, and each member's scenario."""
