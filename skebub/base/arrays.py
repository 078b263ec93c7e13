"""The kinds of array that are passed about, and dividing them safely."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def quotient(top: Vector | float, bottom: Vector, *, if_zero: Vector | float = 0.0) -> Vector:
    """Element by element, as in the formulas. NaN passes through."""
    found = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), if_zero, float)
    np.divide(top, bottom, out=found, where=bottom != 0)
    return found
