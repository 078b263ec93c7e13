"""Find a root at which some groups may be extinct, by pseudo-transient continuation.

A group that dies out leaves no root in logarithms. So each step is an implicit one of the
dynamics, which lengthens until it is Newton's, and a group that falls to its floor is set aside
for as long as it could not return.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from skebub.base.arrays import Mask, Vector
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.krylov import residual_operator
from skebub.solvers.equilibrium.stability import DENSE_LIMIT

_MOST_STEPS = 400
_LONGEST_MOVE = 2.0  # in logarithms
_SHORTEST_TIME, _LONGEST_TIME = 1e-6, 1e12  # years
_ON_FLOOR = 1e-9
# A change a year. Whales take centuries to recover, so their error is hundreds of times this.
_EXACT, _ROUNDING = 3e-14, 1e-11
_QUICK = 0.5
_BASIS = 200

Solve = Callable[[float, Vector, Mask], Vector]
"""The move of the free elements in an implicit step of some years, given their yearly change."""


def march(
    problem: FixedPointProblem,
    point: Vector,
    floor: Vector,
    pace: Vector,
    visit: Callable[[Vector], None],
) -> Vector:
    """The last point, which is a root to rounding if all went well.

    `floor` is a state, and `pace` turns each element's residual into a change a year.
    """
    lowest = np.where(floor > 0, problem.point(floor), -np.inf)

    def changes(at: Vector) -> tuple[Vector, Mask]:
        change = pace * problem.residual(at)
        free = ~((at <= lowest + _ON_FLOOR) & (change <= _ROUNDING))
        return np.where(free, change, 0.0), free

    point = np.maximum(point, lowest)
    change, free = changes(point)
    years = max(0.1 / max(size(change), _ROUNDING) ** 2, 1.0)
    kept: Solve | None = None
    for _ in range(_MOST_STEPS):
        if not _EXACT < size(change) < np.inf:
            break
        solve = kept or _implicit_step(problem, point, pace)
        while years > _SHORTEST_TIME:
            if size(move := solve(years, change, free)) <= _LONGEST_MOVE:
                trial = point.copy()
                trial[free] = np.maximum(point[free] + move, lowest[free])
                later, still_free = changes(trial)
                if size(later) < np.inf:
                    break
            years /= 2
        else:
            break
        if size(change) <= size(later) < _ROUNDING:
            break
        # A Jacobian costs as much as thirty steps, so it is kept for as long as it serves.
        serves = size(later) < _QUICK * size(change) and len(point) <= DENSE_LIMIT
        if serves or kept is None or size(later) < _ROUNDING:
            years = min(years * max(3, size(change) / max(size(later), _EXACT)), _LONGEST_TIME)
            point, change, free = trial, later, still_free
            visit(point)
        kept = solve if serves else None
    return point


def _implicit_step(problem: FixedPointProblem, point: Vector, pace: Vector) -> Solve:
    if len(point) <= DENSE_LIMIT:
        jacobian = pace[:, None] * problem.jacobian(point)

        def directly(years: float, change: Vector, free: Mask) -> Vector:
            matrix = np.eye(free.sum()) / years - jacobian[np.ix_(free, free)]
            try:
                return np.asarray(np.linalg.solve(matrix, change[free]))
            except np.linalg.LinAlgError:
                return np.full(len(matrix), np.inf)

        return directly

    operator = residual_operator(problem, point)

    def iteratively(years: float, change: Vector, free: Mask) -> Vector:
        def product(move: Vector) -> Vector:
            whole = np.zeros(len(point))
            whole[free] = move.ravel()
            return np.asarray((whole / years - pace * (operator @ whole))[free])

        system = LinearOperator((int(free.sum()),) * 2, product, dtype=np.float64)
        return gmres(system, change[free], rtol=1e-4, restart=_BASIS, maxiter=2)[0]

    return iteratively
