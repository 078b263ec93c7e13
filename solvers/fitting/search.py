"""The most probable scores, by Levenberg and Marquardt's method, and how well they are known."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.solvers.fitting.runs import Run, Runs
from skebub.solvers.fitting.series import Agreement, Series
from skebub.timestepper.schema.fit_record import Measure

MOST_STEPS = 200
SMALL_GAIN = 0.01
"""In the objective, which is a negative logarithm of probability."""
_STALLED = 0.5
"""A kink, as where a catch meets its cap, can end a search whose slopes still promise a gain. This
much would be a standard deviation from the optimum, so the search is stuck and not done."""
_DAMPINGS = (0.0, *(2.0**power for power in range(-1, 30)))


@dataclass(frozen=True)
class Point:
    scores: Vector
    run: Run
    predicted: dict[str, Vector]
    """By series: the model's logarithms in its years."""
    agreements: dict[str, Agreement]

    @property
    def misfit(self) -> float:
        return sum(each.objective for each in self.agreements.values())

    @property
    def objective(self) -> float:
        return self.misfit + float(self.scores @ self.scores) / 2


class Problem:
    def __init__(self, runs: Runs, series: Mapping[str, Series], last_year: int) -> None:
        self.runs, self.series, self.last_year = runs, series, last_year
        self.size = len(runs.trials.unknowns)
        self.plain_runs = self.jacobians = 0

    def at(self, scores: Vector, *, slopes: bool = False) -> Point:
        self.jacobians += slopes
        self.plain_runs += not slopes
        with np.errstate(all="ignore"):
            return self.judged(self.runs.run(scores, self.last_year, slopes=slopes), scores)

    def judged(self, run: Run, scores: Vector) -> Point:
        tables = [*run.values.values(), *run.slopes.values()]
        if not all(np.isfinite(t).all() for t in tables) or (run.values["biomass"] < 0).any():
            raise SolutionError("The run breaks down: its numbers overflow or turn negative.")
        values = {name: self._picked(run.values, each) for name, each in self.series.items()}
        if empty := [name for name, each in values.items() if not (each > 0).all()]:
            raise SolutionError(f"The run has nothing in some surveyed year for {listing(empty)}.")
        logs = {name: np.log(each) for name, each in values.items()}
        return Point(scores, run, logs, {n: self.series[n].agreement(logs[n]) for n in logs})

    def log_slopes(self, point: Point, name: str) -> Vector:
        """Of the model's logarithms in a series' years."""
        slopes = self._picked(point.run.slopes, self.series[name])
        values: Vector = np.exp(point.predicted[name])
        relative: Vector = slopes / values[:, None]
        return relative

    def linearised(self, point: Point) -> tuple[Vector, Vector]:
        """The objective's exact gradient, and Gauss and Newton's estimate of its curvature."""
        gradient, curvature = point.scores.copy(), np.eye(self.size)
        for name, each in point.agreements.items():
            jacobian = each.whitening @ self.log_slopes(point, name)
            gradient -= jacobian.T @ (each.whitening @ each.errors)
            curvature += jacobian.T @ jacobian
        return gradient, curvature

    def _picked(self, tables: Mapping[Measure, Vector], series: Series) -> Vector:
        rows = series.years - self.runs.trials.years.start
        picked: Vector = tables[series.survey.measure][rows, self.runs.place(series.survey)]
        return picked


@dataclass(frozen=True)
class Optimum:
    point: Point
    covariance: Vector
    """Of the scores. The prior's is the identity."""
    steps: int


def search(problem: Problem, watch: Callable[[int, float], None] = lambda *_: None) -> Optimum:
    """`watch` is told each step's number and objective."""
    point, rung = problem.at(_start(problem), slopes=True), 0
    first = point.objective
    for step in range(MOST_STEPS):
        watch(step, point.objective)
        gradient, curvature = problem.linearised(point)
        promise = gradient @ np.linalg.solve(curvature, gradient) / 2
        best = point
        if promise > SMALL_GAIN:
            best, rung = _best_step(problem, point, gradient, curvature, rung)
        if point.objective - best.objective < SMALL_GAIN / 10:
            if promise > _STALLED:
                break
            return Optimum(point, np.asarray(np.linalg.inv(curvature), float), step)
        point = problem.at(best.scores, slopes=True)
    raise SolutionError(
        f"The fit did not converge: after {step + 1} steps the objective has gone from "
        f"{first:.2f} to {point.objective:.2f}, and its slopes promise {promise:.2g} more. "
        "Free fewer parameters, or narrow their priors."
    )


def _start(problem: Problem) -> Vector:
    """The priors' medians, or the model's own values if those are better. The middle of a wide
    prior can lie in a collapse, whose slopes lead nowhere."""
    medians = np.zeros(problem.size)
    own = np.array([each.own_score for each in problem.runs.trials.unknowns.each])
    if np.allclose(own, medians, atol=0.01):
        return medians

    def objective(scores: Vector) -> float:
        try:
            return problem.at(scores).objective
        except SolutionError:
            return np.inf

    return min(medians, own, key=objective)


def _best_step(
    problem: Problem, point: Point, gradient: Vector, curvature: Vector, rung: int
) -> tuple[Point, int]:
    """A run costs far less than a Jacobian, so several dampings are tried for each."""
    sizes, axes = np.linalg.eigh(curvature)
    tried: dict[int, Point | None] = {}

    def objective(at: int) -> float:
        if at not in tried:
            tried[at] = None
            with contextlib.suppress(SolutionError):
                step = axes @ (axes.T @ gradient / (sizes + _DAMPINGS[at]))
                tried[at] = problem.at(point.scores - step)
        return found.objective if (found := tried[at]) else np.inf

    while objective(rung) >= point.objective and rung + 2 < len(_DAMPINGS):
        rung += 2
    for way in (-1, 1):
        while 0 <= rung + way < len(_DAMPINGS) and objective(rung + way) < objective(rung):
            rung += way
    return tried[rung] or point, rung
