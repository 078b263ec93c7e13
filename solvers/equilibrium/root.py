"""Find a fixed point of an annual map directly, by root-finding with its exact Jacobian."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.optimize

from skebub.base.arrays import Vector
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.extinction import march
from skebub.solvers.equilibrium.krylov import newton_krylov
from skebub.solvers.equilibrium.solution import TOLERANCE, Solution, Status
from skebub.solvers.equilibrium.stability import DENSE_LIMIT, classify
from skebub.timestepper.engine.annual_map import AnnualMap, Shortcut

_TARGET = 1e-13
_WARM_UP_YEARS = (5, 10, 85)
_DRAWING_YEARS = 200
_MOST_EVALUATIONS = 300
_SAME = 1e-6
_WALL = 1e6  # stands in for a residual that is not a number, and turns the search back

_PREFERENCE = [
    Status.STABLE,
    Status.UNSTABLE,
    Status.TIPPING_POINT,
    Status.COLLAPSE,
    Status.DIVERGENCE,
]


@dataclass(frozen=True)
class Attempt:
    """One search from one start, not yet classified."""

    state: Vector
    residual: float
    path: tuple[Vector, ...]
    """The start, then each state tried: those of the map's shortcut, if that was searched."""

    @property
    def converged(self) -> bool:
        return self.residual < TOLERANCE


def find_root(annual_map: AnnualMap, start: Vector | None = None) -> Solution:
    """Search from `start`, and from better starts if that fails or ends in a collapse.

    Without a start, the search is for the equilibrium that runs settle to: it goes on past an
    unstable root, and returns that only if no stable one turns up that the run draws nearer to.
    """
    path: tuple[Vector, ...] = ()
    iterations = 0
    roots: list[Solution] = []
    nearest = Attempt(annual_map.start, np.inf, ())
    for state in _starts(annual_map, start):
        attempt = search(annual_map, state)
        path += attempt.path
        iterations += len(attempt.path) - 1
        nearest = min(nearest, attempt, key=lambda each: each.residual)
        if attempt.converged and not any(_is_same(annual_map, attempt, each) for each in roots):
            root = classify(annual_map, attempt.state, attempt.residual, iterations)
            rivalled = any(each.status is Status.UNSTABLE for each in roots)
            if root.status is Status.STABLE and rivalled and not _draws(annual_map, root, state):
                continue
            roots.append(root)
            if root.status is Status.STABLE or (start is not None and root.status.is_equilibrium):
                break
    if roots:
        best = min(roots, key=lambda root: _PREFERENCE.index(root.status))
        return replace(best, iterations=iterations, path=path)
    return Solution(
        Status.NOT_CONVERGED,
        nearest.state,
        nearest.residual,
        iterations,
        "No root was found.",
        path=path,
    )


def _is_same(annual_map: AnnualMap, attempt: Attempt, root: Solution) -> bool:
    return size(FixedPointProblem(annual_map).change(root.state, attempt.state)) < _SAME


def _draws(annual_map: AnnualMap, root: Solution, state: Vector) -> bool:
    """Whether a long run from `state` ends nearer to the root, and not in some other basin."""
    distance = FixedPointProblem(annual_map).change
    later = annual_map.run(state, _DRAWING_YEARS).state
    return size(distance(root.state, later)) <= max(size(distance(root.state, state)), TOLERANCE)


def search(annual_map: AnnualMap, start: Vector) -> Attempt:
    """One search, with no second try. From a nearby root, this is the cheapest way to re-solve."""
    if annual_map.floor is not None:
        return _search_with_floors(annual_map, start)
    problem = FixedPointProblem(annual_map)
    point = problem.point(start)
    points = [point]
    if len(start) > DENSE_LIMIT:
        point = newton_krylov(problem, point, TOLERANCE / 10, points.append)
    elif size(point) < np.inf:
        point = _powell(problem, point, points)
    path = tuple(map(problem.state, points))
    return Attempt(problem.state(point), size(problem.residual(point)), path)


def _search_with_floors(annual_map: AnnualMap, start: Vector) -> Attempt:
    """On the map's shortcut, if it has one. A year of the map itself has the last word."""
    short = annual_map.shortcut or Shortcut(
        annual_map, np.arange(len(start)), np.ones(len(start)), np.asarray, 1
    )
    assert short.map.floor is not None
    problem = FixedPointProblem(short.map)
    points = [problem.point(start[short.kept])]
    point = march(problem, points[0], short.map.floor, short.pace, points.append)
    state = short.whole(problem.state(point))
    residual = size(FixedPointProblem(annual_map).change(state, annual_map.step(state)))
    return Attempt(state, residual, tuple(map(problem.state, points)))


def _powell(problem: FixedPointProblem, point: Vector, points: list[Vector]) -> Vector:
    # scipy calls each function twice at the start, so each remembers its last answer.
    residuals: dict[bytes, Vector] = {}
    jacobians: dict[bytes, Vector] = {}

    def residual(at: Vector) -> Vector:
        if (key := at.tobytes()) not in residuals:
            if residuals:
                points.append(at.copy())
            found = problem.residual(at)
            found = np.where(np.isfinite(found), found, _WALL)
            # Zero tells scipy to stop: its own test is on the step, and wastes evaluations.
            residuals[key] = found if size(found) > _TARGET else np.zeros_like(found)
        return residuals[key].copy()

    def jacobian(at: Vector) -> Vector:
        if (key := at.tobytes()) not in jacobians:
            jacobians.clear()
            jacobians[key] = np.nan_to_num(problem.jacobian(at), posinf=_WALL, neginf=-_WALL)
        return jacobians[key].copy()

    solve: Any = scipy.optimize.root  # its stubs want an exact shape in every annotation
    options = {"maxfev": _MOST_EVALUATIONS}
    found: Vector = solve(
        residual, point, jac=jacobian, method="hybr", tol=1e-15, options=options
    ).x
    return found


def _starts(annual_map: AnnualMap, start: Vector | None) -> Iterator[Vector]:
    """The start and ever longer runs from it, then the same from the model's own start."""
    for state in [annual_map.start] if start is None else [start, annual_map.start]:
        yield state
        for years in _WARM_UP_YEARS:
            for _ in range(years):
                state = annual_map.step(state)
            if size(FixedPointProblem(annual_map).point(state)) == np.inf:
                break
            yield state
