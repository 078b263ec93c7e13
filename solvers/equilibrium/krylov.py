"""Newton's method without the matrix, for states too large to factorise."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from skebub.base.arrays import Vector
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size

_MOST_STEPS = 40
_LONGEST_STEP = 2.0  # in logarithms
_SHARES = (1, 1 / 2, 1 / 4, 1 / 8)
_NEAR = 0.05
_MOST_YEARS = 60
_YEARS_PAST_A_KINK = 5
_BASIS = 80


def residual_operator(problem: FixedPointProblem, point: Vector) -> "LinearOperator[np.float64]":
    """The residual's Jacobian, as exact products with vectors."""
    state = problem.state(point)
    product, scale = problem.map.linearised(state), problem.scale(state)
    by_following, by_point = problem.slopes(state, problem.map.step(state))
    return LinearOperator(
        (len(point), len(point)),
        lambda v: by_following * product(scale * v.ravel()) - by_point * v.ravel(),
        dtype=np.float64,
    )


def newton_krylov(
    problem: FixedPointProblem, point: Vector, target: float, visit: Callable[[Vector], None]
) -> Vector:
    """The point where the residual is under `target`, or where it stopped falling.

    scipy's own Newton-Krylov takes finite differences, so this drives its GMRES directly. Far
    from the root, thousands of minima and maxima change sides along a step and the linear model
    is of no use, so plain years, each cheaper than one product, close the distance first.
    """
    residual = problem.residual(point)
    years = 0
    for _ in range(_MOST_STEPS):
        while _NEAR < size(residual) < np.inf and years < _MOST_YEARS:
            point, residual = _year(problem, point, residual)
            years += 1
        if not target < size(residual) < np.inf:
            break
        if (better := _newton_step(problem, point, residual, target)) is not None:
            point, residual = better
        elif years < _MOST_YEARS:
            for _ in range(_YEARS_PAST_A_KINK):
                point, residual = _year(problem, point, residual)
            years += _YEARS_PAST_A_KINK
        else:
            break
        visit(point)
    return point


def _year(problem: FixedPointProblem, point: Vector, residual: Vector) -> tuple[Vector, Vector]:
    """The residual is a year's change in the point."""
    following = point + residual
    return following, problem.residual(following)


def _newton_step(
    problem: FixedPointProblem, point: Vector, residual: Vector, target: float
) -> tuple[Vector, Vector] | None:
    """The next point and its residual, if any part of the step makes that smaller."""
    # Solve loosely while far away, and no more tightly than the target needs.
    accuracy = min(0.05, max(size(residual), 0.1 * target / size(residual)))
    operator = residual_operator(problem, point)
    step, _ = gmres(operator, -residual, rtol=accuracy, restart=_BASIS, maxiter=3)
    step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
    for share in _SHARES:
        trial = problem.residual(point + share * step)
        if np.linalg.norm(trial) < (1 - share / 4) * np.linalg.norm(residual):
            return point + share * step, trial
    return None
