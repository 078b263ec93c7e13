"""Rates for several stocks at once: found on exact slopes, and confirmed by plain equilibria."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.solvers.harvest.climbing import all_for_total, each_for_itself
from skebub.solvers.harvest.fishery import Steady
from skebub.solvers.harvest.problem import Problem
from skebub.solvers.harvest.transect import FURTHEST, Transect

NUDGE = 0.02
"""Each rate is checked against this relative change, up and down."""
EASING = 0.01
"""What a floor costs is measured over this share of the present biomass."""

_MOST_ROUNDS = 12
_NEARBY_GAIN, _DISTANT_GAIN = 1e-9, 1e-5
_BINDING = 1e-4


class Goal(StrEnum):
    SINGLE = "single"
    NASH = "nash"
    TOTAL = "total"


@dataclass(frozen=True)
class Optimum:
    point: Steady
    peaks: list[Steady]
    """For `single`: each stock at its peak, with the others as now."""
    curves: list[Transect]
    """Along each rate, through the answer."""


def optimise(problem: Problem, goal: Goal, start: Steady | None = None) -> Optimum:
    """From a `start` near the answer the search is local, and no curves are traced."""
    count = len(problem.low)
    peaks: list[Steady] = []
    traced: dict[int, Transect] = {}
    if goal is Goal.SINGLE:
        for control in range(count):
            alone = problem.alone(control)
            peaks.append(_confirmed(alone, goal, _begin(alone, start), start is None)[0])
        point = _together(problem, peaks)
    else:
        point = _begin(problem, start)
        if goal is Goal.TOTAL and start is None:
            # The total can have several tops. With this second start, it is no less than Nash's.
            tops = [all_for_total(problem, p) for p in (point, each_for_itself(problem, point))]
            point = max(tops, key=lambda top: (problem.allows(top), problem.total(top)))
        point, traced = _confirmed(problem, goal, point, start is None)
    _require_stable(problem, point)
    curves = [] if start else [traced.get(i) or _curve(problem, point, i) for i in range(count)]
    return Optimum(point, peaks, curves)


def floor_costs(problem: Problem, goal: Goal, found: Optimum) -> dict[str, float | None]:
    """For each floor that binds, what the total gains if it is lower by `EASING`.

    The problem is solved again, since a multiplier means little on a kink, and in a game does not
    count what the other stocks do in reply. None means that it then has no answer.
    """
    costs: dict[str, float | None] = {}
    binding = [problem.under(each, _BINDING) for each in found.peaks or [found.point]]
    for row in np.flatnonzero(np.any(binding, axis=0)):
        floors = problem.floors.copy()
        floors[row] = max(floors[row] - EASING, 0)
        eased, group = replace(problem, floors=floors), found.point.map.groups[row]
        try:
            if goal is Goal.SINGLE:
                peaks = [each_for_itself(eased.alone(i), p) for i, p in enumerate(found.peaks)]
                point = _together(eased, peaks)
            else:
                point = _climb(eased, goal, found.point)
            costs[group] = problem.total(point) - problem.total(found.point)
        except SolutionError:
            costs[group] = None
    return costs


def _begin(problem: Problem, start: Steady | None) -> Steady:
    near = start or problem.fishery.present
    point = problem.fishery.solve(np.clip(near.rates, problem.low, problem.high), near)
    if point is None:
        raise SolutionError(
            "There is no equilibrium at the rates within the bounds that are nearest to today's."
        )
    return point


def _climb(problem: Problem, goal: Goal, point: Steady) -> Steady:
    return (all_for_total if goal is Goal.TOTAL else each_for_itself)(problem, point)


def _confirmed(
    problem: Problem, goal: Goal, point: Steady, whole_curves: bool
) -> tuple[Steady, dict[int, Transect]]:
    """Climb, and climb again from any allowed equilibrium that is better than where that ends."""
    free = np.flatnonzero(problem.low < problem.high).tolist()
    words = problem.fishery.words
    left: list[Steady] = []
    for round_ in range(_MOST_ROUNDS):
        # Later rounds are plain best responses, which cannot slip back across a kink.
        if round_ < _MOST_ROUNDS // 2 or goal is Goal.TOTAL or problem.floors.any():
            point = _climb(problem, goal, point)
        if broken := point.map.names(problem.under(point)):
            raise SolutionError(
                f"No rates were found that keep {listing(broken)} above "
                f"{'its floor' if len(broken) == 1 else 'their floors'}. Lower the floor, widen "
                "the bounds, or choose the rates of more stocks."
            )
        before, curves = point, {}
        for control, nearby in _neighbours(problem, goal, before, free):
            if _is_better(problem, goal, control, nearby, point, _NEARBY_GAIN):
                point = nearby
        if point is before and whole_curves:
            if goal is not Goal.TOTAL and any(_is_near(point, each) for each in left):
                raise SolutionError(
                    f"The best responses go round in a circle. At {words(point)}, no stock gains "
                    "by a small change, but one gains by a large one, and the others' replies lead "
                    "back. There may be no Nash equilibrium. Bounds can keep each stock to one "
                    "peak of its curve."
                )
            left.append(point)
            for control in free:
                curve = curves[control] = _curve(problem, point, control)
                curve.peak()
                for other in curve.points:
                    if _is_better(problem, goal, control, other, point, _DISTANT_GAIN):
                        point = other
        if point is before:
            return point, curves
    _require_stable(problem, point)
    raise SolutionError(
        f"The search did not settle: after {_MOST_ROUNDS} rounds, at {words(point)}, a "
        f"change of rate still raises {'the total' if goal is Goal.TOTAL else 'a catch'}. Give "
        "a floor or bounds."
    )


def _neighbours(
    problem: Problem, goal: Goal, point: Steady, free: list[int]
) -> Iterator[tuple[int, Steady]]:
    """Each rate nudged both ways and, for the total, all of them at once in some directions."""
    count = len(point.rates)
    moves: list[tuple[int, Vector]] = [(each, np.eye(count)[each]) for each in free]
    if goal is Goal.TOTAL and len(free) > 1:
        moves += zip(free, np.random.default_rng(0).uniform(-1, 1, (count, count)), strict=False)
    size = NUDGE * np.where(point.rates > 0, point.rates, problem.fishery.scale)
    for control, move in moves:
        for sign in (1, -1):
            rates = np.clip(point.rates + sign * size * move, problem.low, problem.high)
            if found := problem.fishery.solve(rates, point):
                yield control, found


def _is_better(
    problem: Problem, goal: Goal, control: int, other: Steady, point: Steady, margin: float
) -> bool:
    """A stock's own gain counts only against a point at which the others' rates are the same."""
    if goal is Goal.TOTAL:
        gain = problem.total(other) - problem.total(point)
        return problem.allows(other) and gain > margin * problem.total(point)
    alone = not np.delete(other.rates - point.rates, control).any()
    # The catch of a stock that is lost is no more than rounding.
    least = (1 + margin) * point.catch[control] + _NEARBY_GAIN * problem.fishery.least_stock
    return alone and problem.allows(other) and bool(other.catch[control] > least)


def _curve(problem: Problem, point: Steady, control: int) -> Transect:
    highest = max(problem.high[control], FURTHEST * problem.fishery.scale[control])
    return Transect(problem.fishery, point, control, highest)


def _together(problem: Problem, peaks: list[Steady]) -> Steady:
    rates = np.array([peak.rates[control] for control, peak in enumerate(peaks)])
    if point := problem.fishery.solve(rates, problem.fishery.present):
        return point
    raise SolutionError(
        "Each stock has its peak, but with all of them fished at those rates the equilibrium "
        "is gone. The goal `nash` allows for what they do to each other."
    )


def _require_stable(problem: Problem, point: Steady) -> None:
    if point.is_stable:
        return
    remedy = (
        "A floor or bounds can keep the search away from it."
        if problem.fishery.present.is_stable
        else "So is the present one: see `skebub equilibrium`."
    )
    rates = problem.fishery.words(point)
    raise SolutionError(
        f"There is no advice: the search ends at {rates}, where the equilibrium is unstable "
        f"(spectral radius {point.spectral_radius:.4g}), so a run would not stay on it. {remedy}"
    )


def _is_near(one: Steady, other: Steady) -> bool:
    return bool(np.allclose(one.rates, other.rates, rtol=NUDGE, atol=0))
