"""Trophic levels: one more than the mean level of the prey, which the two tools weigh apart."""

import numpy as np
from scipy.linalg import lapack

from skebub.base.arrays import Vector, quotient
from skebub.base.errors import SolutionError
from skebub.timestepper.food_web.web import FoodWeb, Tool

_SINGULAR = 1e-13


def diet_shares(web: FoodWeb) -> tuple[Vector, Vector]:
    """As given: by prey and predator, and of imports by predator."""
    row = {name: index for index, name in enumerate(web.groups)}
    shares = np.zeros((len(row) + 1, len(row)))
    for predator, group in enumerate(web.groups.values()):
        for prey, share in group.diet.items() if group.eats else ():
            shares[row.get(prey, -1), predator] = share
    return shares[:-1], shares[-1]


def trophic_levels(web: FoodWeb, tool: Tool) -> Vector:
    """Rpath divides a diet by the share that is not imported. EwE divides it by its sum, but
    leaves cannibalism as it is. In both, a mixotroph's prey count by 1 − Type."""
    shares, imported = diet_shares(web)
    fed = np.array([1 - group.autotrophy for group in web.groups.values()])
    if tool == "Rpath":
        local = 1 - fed * imported
        weights = quotient(shares * fed, np.maximum(local, 0))
    else:
        local = shares.sum(axis=0)
        weights = shares * np.where(fed < 1, fed, quotient(1, local))
        np.fill_diagonal(weights, shares.diagonal())
    levels = levels_of(weights.T)
    if (closed := ~(levels > 0)).any():
        raise SolutionError(
            "trophic levels cannot be found: some groups eat only each other, and their food never "
            f"leads down to a producer or detritus; look among {web.listing(closed)}"
        )
    return levels


def levels_of(weights: Vector) -> Vector:
    """Given each predator's weights of its prey, a row each."""
    return solved(np.eye(len(weights)) - weights, np.ones(len(weights)))


def solved(matrix: Vector, right: Vector) -> Vector:
    """NaN where the system has no single solution."""
    if not len(right):
        return right
    *_, solution, condition, _, _, failure = lapack.dgesvx(matrix, right[:, None])
    return np.full_like(right, np.nan) if failure or condition < _SINGULAR else solution[:, 0]
