"""Helpers that are printed into each kernel module that calls them.

They are copied, not imported: numba's cache does not notice a change in another file.
"""

HEAVISIDE = '''
@kernel
def heaviside(x: float) -> float:
    """The slope of max(x, 0): on the kink, the mean of its two sides."""
    return 1.0 if x > 0 else 0.0 if x < 0 else 0.5
'''

LIBRARY_FUNCTIONS = ("cos", "exp", "log", "pi", "sin", "sqrt", "tanh")


def helpers(*, value_lanes: bool) -> dict[str, str]:
    """Source by name. A helper takes the place of the library function of the same name."""
    return {"heaviside": HEAVISIDE}
