"""The relaxation, the root-finder and plain simulation, set to the same model."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.relaxation import RelaxationEnd, relax
from skebub.solvers.equilibrium.root import find_root, search
from skebub.solvers.equilibrium.settling import settle
from skebub.solvers.equilibrium.solution import Solution
from skebub.solvers.equilibrium.stability import leading_mode
from skebub.timestepper.engine.annual_map import AnnualMap, Relaxation, Tangent, Trajectory

_RATE_WINDOW = 5
_NOISE = 1e-12


@dataclass(frozen=True)
class Trial:
    solution: Solution
    errors: list[float]
    """At each iteration, the largest change that one plain year would make."""
    years: int
    """Evaluations of the annual map."""
    tangents: int
    """Evaluations of its Jacobian or, for a large state, of a product with it."""
    seconds: float
    biomass: Vector | None
    """Annual means at the root that it ends on, or in a relaxation's last year."""


@dataclass(frozen=True)
class RelaxationTrial:
    trial: Trial
    end: RelaxationEnd
    steps: list[float]
    """The largest relative move of a stock in each iteration: what the reports watched."""
    stocks: Vector
    """By iteration and dynamic group, relative to the start."""
    has_root: bool
    """A root of the map that it relaxes was found."""
    observed_rate: float | None
    predicted_rate: float | None


def try_root(annual_map: AnnualMap) -> Trial:
    return _try(annual_map, find_root)


def try_simulation(annual_map: AnnualMap, most_years: int) -> Trial:
    return _try(annual_map, lambda each: settle(each, most_years=most_years, keep_path=True))


def try_relaxation(
    relaxation: Relaxation, iterations: int, schedule: Callable[[int], float], tolerance: float
) -> RelaxationTrial:
    free, stock = relaxation.free_map, relaxation.free_map.layout.stock
    free.jacobian(free.step(free.start))  # loading kernels is no part of a method's time
    started = time.perf_counter()
    end = relax(relaxation, iterations=iterations, schedule=schedule, tolerance=tolerance)
    seconds = time.perf_counter() - started
    solution = end.solution
    path = np.array(solution.path)
    trial = Trial(
        solution,
        _errors(free, solution.path[:-1]),
        solution.iterations,
        0,
        seconds,
        _end(free, solution),
    )
    steps = [size(each) for each in path[1:, stock] / path[:-1, stock] - 1]
    members = free.layout.group[stock][:, None] == np.flatnonzero(free.dynamic)
    totals = path[:-1, stock] @ members

    root = find_root(free, solution.state)
    has_root = root.status.is_equilibrium
    predicted = None
    if has_root:
        # With seasons the iteration's own fixed point lies beside the root, if it has one at all.
        last = relaxation.iteration(schedule(solution.iterations))
        limit = search(last, root.state)
        predicted = abs(
            leading_mode(last, limit.state if limit.converged else root.state).eigenvalue
        )
    return RelaxationTrial(trial, end, steps, totals / totals[0], has_root, _rate(steps), predicted)


def spread_schedule(values: Sequence[float], iterations: int) -> Callable[[int], float]:
    """AGA through these values, evenly over the iterations."""
    knots = np.linspace(1, iterations, len(values))
    return lambda iteration: float(np.interp(iteration, knots, values))


def _rate(steps: list[float]) -> float | None:
    """The factor by which the step shrinks, over the last iterations that are above rounding."""
    clear = [step for step in steps if _NOISE < step < np.inf][-1 - _RATE_WINDOW :]
    return float((clear[-1] / clear[0]) ** (1 / (len(clear) - 1))) if len(clear) > 1 else None


def _try(annual_map: AnnualMap, solve: Callable[[AnnualMap], Solution]) -> Trial:
    annual_map.linearised(annual_map.step(annual_map.start))(annual_map.start)  # loads the kernels
    counted = _Counted(annual_map)
    started = time.perf_counter()
    solution = solve(counted)
    seconds = time.perf_counter() - started
    errors = _errors(annual_map, solution.path)
    is_root = solution.spectral_radius is not None
    return Trial(
        solution,
        errors,
        counted.years,
        counted.tangents,
        seconds,
        _end(annual_map, solution) if is_root else None,
    )


def _errors(annual_map: AnnualMap, path: Sequence[Vector]) -> list[float]:
    problem = FixedPointProblem(annual_map)
    return [size(problem.change(state, annual_map.step(state))) for state in path]


def _end(annual_map: AnnualMap, solution: Solution) -> Vector | None:
    biomass = annual_map.annual_biomass(solution.state)
    return biomass if np.isfinite(biomass).all() else None


class _Counted(AnnualMap):
    """Another map, with a count of the work that is asked of it."""

    def __init__(self, inner: AnnualMap) -> None:
        self._inner = inner
        self.smooth, self.keeps_sign = inner.smooth, inner.keeps_sign
        self.years = self.tangents = 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def step(self, state: Vector) -> Vector:
        self.years += 1
        return self._inner.step(state)

    def run(self, state: Vector, years: int, *, monthly: bool = False) -> Trajectory:
        self.years += years
        return self._inner.run(state, years, monthly=monthly)

    def tangent(self, *arguments: Any, **named: Any) -> Tangent:
        self.tangents += 1
        return self._inner.tangent(*arguments, **named)

    def linearised(self, state: Vector) -> Callable[[Vector], Vector]:
        product = self._inner.linearised(state)

        def counted(direction: Vector) -> Vector:
            self.tangents += 1
            return product(direction)

        return counted

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        return type(self)(self._inner.with_parameters(values))
