"""The fixed-point problem as solvers pose it: amounts in logarithms, so they stay positive."""

from collections.abc import Sequence

import numpy as np

from skebub.base.arrays import Vector
from skebub.timestepper.engine.annual_map import AnnualMap, Tangent


class FixedPointProblem:
    """residual(point) = 0, where a point is a state with its amounts in logarithms."""

    def __init__(self, annual_map: AnnualMap) -> None:
        self.map = annual_map
        self._positive = annual_map.layout.positive

    def point(self, state: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return np.where(self._positive, np.log(state), state)

    def state(self, point: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return np.where(self._positive, np.exp(point), point)

    def scale(self, state: Vector) -> Vector:
        """d state / d point."""
        return np.where(self._positive, state, 1.0)

    def change(self, state: Vector, following: Vector) -> Vector:
        """A year's change: relative for amounts, absolute for rates and shares."""
        with np.errstate(all="ignore"):
            ratio = following / state
            relative = np.log(ratio) if self.map.keeps_sign else ratio - 1
            return np.where(self._positive, relative, following - state)

    def residual(self, point: Vector) -> Vector:
        state = self.state(point)
        return self.change(state, self.map.step(state))

    def slopes(self, state: Vector, following: Vector) -> tuple[Vector, Vector]:
        """Vectors a and b for which d residual = a·(d following) − b·(d point)."""
        with np.errstate(all="ignore"):
            if self.map.keeps_sign:
                return 1 / self.scale(following), np.ones_like(state)
            return 1 / self.scale(state), np.where(self._positive, following / state, 1.0)

    def jacobian(self, point: Vector) -> Vector:
        return self.tangent(self.state(point), ())[0]

    def tangent(self, state: Vector, parameters: Sequence[str]) -> tuple[Vector, Tangent]:
        """The residual's derivatives by the point and then by some parameters, side by side, and
        the year with its derivatives along the same columns."""
        count, extra = len(state), len(parameters)
        with np.errstate(all="ignore"):
            d_state = np.eye(count, count + extra) * self.scale(state)[:, None]
            year = self.map.tangent(state, d_state, parameters, np.eye(extra, count + extra, count))
            by_following, by_point = self.slopes(state, year.state)
            jacobian = by_following[:, None] * year.d_state
            jacobian[range(count), range(count)] -= by_point
        return jacobian, year


def size(residual: Vector) -> float:
    """The largest element; infinite if any is not a number."""
    return float(np.abs(residual).max()) if np.isfinite(residual).all() else np.inf
