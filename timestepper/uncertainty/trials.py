"""The annual maps that a fit tries: one for each year, at any scores of its unknowns."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.scenarios.history import CUT
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.uncertainty.member_scenario import Rules
from skebub.timestepper.uncertainty.priors import Unknowns


class Trial(NamedTuple):
    map: AnnualMap
    names: list[str]
    """Of its parameters that move with the scores."""
    slopes: Callable[[], Vector]
    """Gives their derivatives, with a column for each score."""
    kept: Vector
    """The share of each element of the state that is left as the year starts."""


class Trials:
    def __init__(self, unknowns: Unknowns, scenario: Scenario, years: range) -> None:
        self.unknowns, self.years = unknowns, years
        self.timeline = timeline = Timeline(unknowns.model, scenario)
        self.map = timeline.model.annual_map()
        self._unchanged = unchanged = Rules(self.map, timeline.model, unknowns)
        moved = {place[:2] for place in unknowns.places}
        self._ones = np.ones(len(self.map.start))
        self._years: list[tuple[int, AnnualMap, Rules, Vector]] = []
        self._cuts: dict[int, dict[str, float]] = {}
        for period in timeline.periods(years):
            self._cuts[period.first_year] = period.cuts
            annual_map = period.model.annual_map()
            in_force, rules = functools.partial(timeline.values_in, period.first_year), unchanged
            if not moved.isdisjoint(place[:2] for place in in_force()):
                rules = Rules(annual_map, period.model, unknowns, in_force)
            for year in range(period.first_year, period.first_year + period.years):
                kept = (
                    period.cut(annual_map, self._ones) if year == period.first_year else self._ones
                )
                self._years.append((year, annual_map, rules, kept))
        self._start_slopes = self._by_starting_values()

    def first(self, scores: Vector) -> tuple[Trial, Vector, Vector]:
        """The map before any scenario, the state that its inputs give, and that state's slopes."""
        numbers, slopes = self.unknowns.numbers(scores[:, None]), self.unknowns.slopes(scores)
        trial = _trial(self.map, self._unchanged, numbers, slopes, self._ones)
        values = {name: trial.map.parameters[name] for name in trial.names}
        moves = self._start_slopes @ (numbers - self.unknowns.own)[:, 0]
        return trial, self.map.start_with(values) + moves, self._start_slopes @ slopes

    def by_year(self, scores: Vector) -> Iterator[Trial]:
        unknowns = self.unknowns
        is_yearly = any(each.year is not None for each in unknowns.each)
        for year, annual_map, rules, kept in self._years:
            if is_yearly or year == self.years.start:
                numbers = unknowns.numbers(scores[:, None], year)
                slopes = unknowns.slopes(scores, year)
            yield _trial(annual_map, rules, numbers, slopes, kept)

    def history(self, scores: Vector) -> dict[str, dict[int, float]]:
        """Each value that the scenario or a yearly unknown sets, by name and year."""
        found: dict[str, dict[int, float]] = {}
        yearly = {p: None for each in self.unknowns.each if each.year is not None for p in each.own}
        for year, trial in zip(self.years, self.by_year(scores), strict=True):
            for name, value in _singly(yearly | self.timeline.values_in(year)).items():
                found.setdefault(name, {})[year] = trial.map.parameters.get(name, value)
            for group, left in self._cuts.get(year, {}).items():
                found.setdefault(f"{group}.{CUT}", {})[year] = 1 - left
        return found

    def _by_starting_values(self) -> Vector:
        """State × place, for values that are no parameters of the map but only scale its start."""
        model = self.timeline.model
        slopes = np.zeros((len(self.map.start), len(self.unknowns.places)))
        moving = self.unknowns.slopes(np.zeros(len(self.unknowns))).any(axis=1)
        for column in np.flatnonzero(moving).tolist():
            place, own = self.unknowns.places[column], self.unknowns.own[column, 0]
            is_start = place.field in place.part(model).at_start()
            if is_start and str(place) not in self.map.parameters:
                step = -own / 2 or 0.5
                moved = model.adjusted({str(place): own + step})
                slopes[:, column] = (moved.annual_map().start - self.map.start) / step
        return slopes


def _trial(
    annual_map: AnnualMap, rules: Rules, numbers: Vector, slopes: Vector, kept: Vector
) -> Trial:
    values = dict(zip(rules.names, rules.values(numbers)[:, 0].tolist(), strict=True))
    moves = functools.partial(rules.slopes, numbers, slopes)
    return Trial(annual_map.with_parameters(values), rules.names, moves, kept)


def _singly(values: dict[Address, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for place, value in values.items():
        months = enumerate(value, 1) if isinstance(value, tuple) else [(place.month, value)]
        found |= {str(place._replace(month=month)): each for month, each in months}
    return found
