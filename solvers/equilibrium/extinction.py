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

_MOST_STEPS = 300
_LONGEST_MOVE = 2.0  # in logarithms
_SHORTEST_TIME, _LONGEST_TIME = 1e-6, 1e12  # years
_ON_FLOOR = 1e-9
# A change a year. Whales take centuries to recover, so their error is hundreds of times this.
_EXACT, _ROUNDING = 3e-14, 1e-11
_BASIS = 200

Solve = Callable[[float], Vector]
"""The move of the free elements in an implicit step of some years."""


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
    for _ in range(_MOST_STEPS):
        if not _EXACT < size(change) < np.inf:
            break
        solve = _implicit_step(problem, point, pace, change, free)
        while years > _SHORTEST_TIME:
            if size(move := solve(years)) <= _LONGEST_MOVE:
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
        years = min(years * max(3, size(change) / max(size(later), _EXACT)), _LONGEST_TIME)
        point, change, free = trial, later, still_free
        visit(point)
    return point


def _implicit_step(
    problem: FixedPointProblem, point: Vector, pace: Vector, change: Vector, free: Mask
) -> Solve:
    count = int(free.sum())
    if len(point) <= DENSE_LIMIT:
        jacobian = (pace[:, None] * problem.jacobian(point))[np.ix_(free, free)]

        def directly(years: float) -> Vector:
            try:
                return np.asarray(np.linalg.solve(np.eye(count) / years - jacobian, change[free]))
            except np.linalg.LinAlgError:
                return np.full(count, np.inf)

        return directly

    operator = residual_operator(problem, point)

    def iteratively(years: float) -> Vector:
        def product(move: Vector) -> Vector:
            whole = np.zeros(len(point))
            whole[free] = move.ravel()
            return np.asarray((whole / years - pace * (operator @ whole))[free])

        system = LinearOperator((count, count), product, dtype=np.float64)
        return gmres(system, change[free], rtol=1e-4, restart=_BASIS, maxiter=2)[0]

    return iteratively
