"""A scenario applied to one model: the model's values in each calendar year."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing, require_known
from skebub.base.mistakes import Mistakes
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.scenarios.scenario import Change, Scenario, Series
from skebub.timestepper.scenarios.series import BoundSeries
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, resolve

Own = Callable[[Address], Any]
"""Gives the value that a parameter has when the scenario leaves it alone."""


@dataclass(frozen=True)
class Period:
    """Years in a row in which nothing is changed."""

    first_year: int
    years: int
    model: Model
    cuts: dict[str, float]
    """The share of each group's biomass that is left as the period starts."""

    def cut(self, annual_map: AnnualMap, state: Vector) -> Vector:
        """The state after the cuts. Its first axis is the map's; any others are left alone."""
        layout, state = annual_map.layout, state.copy()
        for group, left in self.cuts.items():
            state[layout.stock & (layout.group == annual_map.groups.index(group))] *= left
        return state


class Timeline:
    """A year's values depend on that year alone, so a continued run equals one long run."""

    def __init__(self, model: Model, scenario: Scenario) -> None:
        self._scenario = scenario
        mistakes = Mistakes(scenario.source)
        self._changes: list[tuple[Change, Address]] = []
        self._series = BoundSeries(Series(), model)
        with mistakes.gathering():
            self._series = BoundSeries(scenario.series, model)
        for kind in ("change", "ramp"):
            for number, change in enumerate(getattr(scenario, kind), 1):
                with mistakes.gathering(f"{kind}.{number}"):
                    self._changes += _bind(
                        change, model, bool(scenario.catch or scenario.series.catch)
                    )
        self._changes.sort(key=lambda pair: (pair[0].year is not None, pair[0].year))
        for kind in ("cut", "season", "catch"):
            for number, event in enumerate(getattr(scenario, kind), 1):
                with mistakes.gathering(f"{kind}.{number}"):
                    require_known(event.group, model.groups, "group")
                    if kind == "cut" and model.groups[event.group].is_forced:
                        raise InputError(f"{event.group} is forced; change its biomass instead")
        mistakes.raise_any()
        known = model.parameters if self._changes else {}
        # What a change will add is there from the start, so state and results keep one shape.
        added = (a for _, a in self._changes if a.key is not None or a.field in model.adds_state)
        self.model = model.adjusted(
            {str(a.whole): a.whole.value(model) for a in added if str(a.whole) not in known}
        )

    def notes(self, years: range) -> list[str]:
        """What the user should know about how the scenario fits the model and these years."""
        scenario = self._scenario
        if scenario.is_quiet:
            return list(scenario.notes)
        idle = [
            f"{kind}.{number}"
            for kind in ("change", "ramp", "cut", "season", "catch")
            for number, event in enumerate(getattr(scenario, kind), 1)
            if not any(map(event.holds_in, years))
        ]
        rates = [(c, a.owner) for c, a in self._changes if a.field == "fishing"]
        fixed = {
            name for name, group in self.model.groups.items() if group.get("catch") is not None
        }
        overridden = {
            str(group): None
            for year in (years if rates else ())
            for values in [self.values_in(year)]
            for change, group in rates
            if change.holds_in(year) and (group in fixed or Address(group, "catch") in values)
        }
        notes = [*scenario.notes, *self._series.notes, *self._series.gaps(years)]
        if idle:
            notes.append(
                f"The run covers years {years[0]} to {years[-1]}, so these entries of the scenario "
                f"have no effect: {listing(idle)}. Check `first_year` and `years`."
            )
        if overridden:
            notes.append(
                f"A fixed catch overrides the change in fishing for {listing(overridden)}; "
                "change its `catch` instead."
            )
        return notes

    def periods(self, years: range) -> list[Period]:
        """Every period is built, and so checked, before any is run."""
        if self._scenario.is_quiet:
            return [Period(years[0], len(years), self.model, {})]
        periods, mistakes = [], Mistakes(self._scenario.source)
        anchored = self.model.anchored()
        for _, run in itertools.groupby(years, self._in_force):
            first, *rest = run
            with mistakes.gathering(f"in year {first}"):
                model = anchored.adjusted({str(a): v for a, v in self.values_in(first).items()})
                periods.append(Period(first, 1 + len(rest), model, self._cuts_in(first)))
            mistakes.raise_any()
        return periods

    def values_in(self, year: int, own: Own | None = None) -> dict[Address, Any]:
        """Series first, then seasons and catches, then changes and ramps by starting year.

        `own` gives the values before any of them, if those are not the model's: an ensemble
        passes arrays, with an element for each member.
        """
        own = own or (lambda address: address.value(self.model))
        values = self._given_in(year)
        for change, address in self._changes:
            if progress := change.progress(year):
                whole = address.whole
                before = values[whole] if whole in values else own(whole)
                if before is not None or change.replaces:
                    values[whole] = _moved(before, address.month, change, progress)
        return values

    def _in_force(self, year: int) -> object:
        """Equal for two years that the scenario treats alike. A cut always starts a period."""
        progress = [change.progress(year) for change, _ in self._changes]
        return self._given_in(year), progress, self._cuts_in(year) and year

    def _given_in(self, year: int) -> dict[Address, Any]:
        values, plan = self._series.values_in(year), self._scenario
        values |= {Address(s.group, "season"): s.weights for s in plan.season if s.holds_in(year)}
        values |= {Address(c.group, "catch"): c.amount for c in plan.catch if c.holds_in(year)}
        return values

    def _cuts_in(self, year: int) -> dict[str, float]:
        left: dict[str, float] = {}
        for cut in self._scenario.cut:
            if cut.year == year:
                left[cut.group] = left.get(cut.group, 1.0) * (1 - cut.fraction)
        return left


def _bind(change: Change, model: Model, has_catches: bool) -> list[tuple[Change, Address]]:
    addresses = resolve(model, change.parameter)
    for address in addresses:
        given = address.value(model) is not None or (has_catches and address.field == "catch")
        if not given and not change.replaces:
            raise InputError(f"{address} has no value in the model to start from")
    return [(change, address) for address in addresses]


def _moved(before: Any, month: int | None, change: Change, progress: float) -> Any:
    if month is None and not isinstance(before, tuple):
        target = before * change.factor if change.factor is not None else change.value
        return target if progress == 1 else before + progress * (target - before)
    months = before if isinstance(before, tuple) else (before,) * 12
    return tuple(
        _moved(each, None, change, progress) if month in (None, at) else each
        for at, each in enumerate(months, 1)
    )
