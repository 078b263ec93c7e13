"""The fixed point of an affine map, x → A·x + b, by one linear solve."""

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.solution import Solution, Status
from skebub.solvers.equilibrium.stability import classify
from skebub.timestepper.engine.annual_map import AnnualMap

_ROUNDING = 1e-10


def is_affine(annual_map: AnnualMap) -> bool:
    """Whether the slope at the start foretells the year from a state far from it."""
    if not annual_map.smooth:
        return False
    start = annual_map.start
    move = start * np.linspace(1, 2, len(start))
    year = annual_map.tangent(start, move[:, None])
    foretold = year.state + year.d_state[:, 0]
    return size(annual_map.step(start + move) - foretold) <= _ROUNDING * size(foretold) < np.inf


def solve_linear(annual_map: AnnualMap) -> Solution:
    """Solve (I − A)·x = b. Unlike a search in logarithms, this can show that x is not positive."""
    if not is_affine(annual_map):
        raise InputError("this model's year is not linear in its state; use --method root")
    start = annual_map.start
    matrix = np.eye(len(start)) - annual_map.jacobian(start)
    if np.linalg.matrix_rank(matrix) < len(start):
        message = "The linear equations are singular, so they have no single solution."
        return Solution(Status.NOT_CONVERGED, start, np.inf, 1, message)
    state = np.linalg.solve(matrix, annual_map.step(np.zeros_like(start))).astype(float)
    residual = size(FixedPointProblem(annual_map).change(state, annual_map.step(state)))
    if groups := _without_biomass(annual_map, state):
        message = (
            "The model is infeasible: the only year that repeats has a biomass of zero or less "
            f"for {listing(groups)}."
        )
        residual = residual if state.all() else 0.0
        return Solution(Status.INFEASIBLE, state, residual, 1, message, None, tuple(groups))
    return classify(annual_map, state, residual, 1)


def _without_biomass(annual_map: AnnualMap, state: Vector) -> list[str]:
    lowest = annual_map.run(state, 1, monthly=True).monthly["biomass"][0].min(axis=0)
    return annual_map.names(annual_map.dynamic & ~(lowest > 0))
