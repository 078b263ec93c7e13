"""Newton's method without the matrix, for states too large to factorise."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from skebub.solvers.coordinates import FixedPointProblem, size
from skebub.timestepper.records import Vector

_MOST_STEPS = 40
_LONGEST_STEP = 2.0  # in logarithms
_SHORTEST_SHARE = 1 / 64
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

    scipy's own Newton-Krylov takes finite differences, so this drives its GMRES directly.
    """
    residual = problem.residual(point)
    for _ in range(_MOST_STEPS):
        if not target < size(residual) < np.inf:
            break
        # Solve loosely while far away, and no more tightly than the target needs.
        accuracy = min(0.05, max(size(residual), 0.1 * target / size(residual)))
        step, _ = gmres(
            residual_operator(problem, point), -residual, rtol=accuracy, restart=_BASIS, maxiter=3
        )
        step *= _LONGEST_STEP / max(size(step), _LONGEST_STEP)
        share = 1.0
        while not np.linalg.norm(trial := problem.residual(point + share * step)) < np.linalg.norm(
            residual
        ):
            share /= 2
            if share < _SHORTEST_SHARE:
                return point
        point, residual = point + share * step, trial
        visit(point)
    return point
