"""Livingston's (1983) measure of sensitivity: a regression over a wide range of a parameter."""

from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector

FACTORS = (0.8, 0.9, 1.0, 1.1, 1.2)
"""What a parameter is multiplied by."""

_LOW, _MODERATE = 0.50, 1.50
_FLAT = 1e-18  # a sum of squares that is only rounding


class Regression(NamedTuple):
    beta: Vector
    """The least-squares slope of ln output on ln parameter."""
    r_squared: Vector


def regress(outputs: Vector) -> Regression:
    """`outputs` is positive, and has one row for each of the `FACTORS`."""
    x = np.log(FACTORS) - np.log(FACTORS).mean()
    y = np.log(outputs) - np.log(outputs).mean(axis=0)
    beta = np.tensordot(x, y, 1) / (x @ x)
    spread = (y**2).sum(axis=0)
    # An output that does not move is fitted perfectly by a level line.
    r_squared = np.where(spread > _FLAT, beta**2 * (x @ x) / np.maximum(spread, _FLAT), 1.0)
    return Regression(beta, r_squared)


def sensitivity_class(beta: float) -> str:
    """Her class for a slope. A parameter takes the class of its largest slope."""
    rounded = round(abs(beta), 2)
    return "low" if rounded <= _LOW else "moderate" if rounded <= _MODERATE else "high"
