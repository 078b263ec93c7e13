"""A scenario applied to one model: the model's values in each calendar year."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing, require_known
from skebub.base.mistakes import Mistakes
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.scenarios.scenario import Change, Ramp, Scenario, Series
from skebub.timestepper.scenarios.series import BoundSeries
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, resolve

Own = Callable[[Address], Any]
"""Gives the value that a parameter has when the scenario leaves it alone."""

_Step = tuple[Change, Address]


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
        if len(state) != len(layout.stock):
            raise InputError(
                f"in year {self.first_year}, the scenario changes what the model's state is made "
                "of, such as its number of age classes; make that change in the model"
            )
        for group, left in self.cuts.items():
            state[layout.stock & (layout.group == annual_map.groups.index(group))] *= left
        return state


class Timeline:
    """A year's values depend on that year alone, so a continued run equals one long run."""

    def __init__(self, model: Model, scenario: Scenario) -> None:
        self._scenario = scenario
        mistakes = Mistakes(scenario.source)
        self._changes: list[_Step] = []
        self._models: dict[int, Model] = {}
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
        self._steps: dict[Address, list[_Step]] = defaultdict(list)
        for step in self._changes:
            self._steps[step[1].whole].append(step)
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

    def notes(
        self, years: range, off: Collection[str] = (), varied: Sequence[Address] = ()
    ) -> list[str]:
        """What the user should know about how the scenario fits the model and these years.

        `off` is what the run does without, as in `Model.only_with`. `varied` are the values that
        an ensemble was asked to draw.
        """
        scenario = self._scenario
        own = [*self.model.edits, *varied]
        unheeded = effects.unheeded(self.model, [*own, *(a for _, a in self._changes)], off)
        if scenario.is_quiet:
            return [*scenario.notes, *effects.sentences(unheeded)]
        notes = [*scenario.notes, *self._series.notes, *self._series.gaps(years)]
        if idle := [
            f"{kind}.{number}"
            for kind in ("change", "ramp", "cut", "season", "catch")
            for number, event in enumerate(getattr(scenario, kind), 1)
            if not any(map(event.holds_in, years))
        ]:
            notes.append(
                f"The run covers years {years[0]} to {years[-1]}, so these entries of the scenario "
                f"have no effect: {listing(idle)}. Check `first_year` and `years`."
            )
        periods = self.periods(years)
        found = [*unheeded, *self._doubts(periods, off), *self._overridden(own, periods)]
        return notes + effects.sentences(found)

    def periods(self, years: range) -> list[Period]:
        """Every period is built, and so checked, before any is run."""
        if self._scenario.is_quiet:
            return [Period(years[0], len(years), self.model, {})]
        periods, mistakes = [], Mistakes(self._scenario.source)
        for _, run in itertools.groupby(years, self._in_force):
            first, *rest = run
            with mistakes.gathering(f"in year {first}"):
                periods.append(
                    Period(first, 1 + len(rest), self._model_in(first), self._cuts_in(first))
                )
            mistakes.raise_any()
        return periods

    def values_in(self, year: int, own: Own | None = None) -> dict[Address, Any]:
        """Series first, then seasons and catches, then changes and ramps by starting year.

        `own` gives the values before any of them, if those are not the model's: an ensemble
        passes arrays, with an element for each member.
        """
        own = own or (lambda address: address.value(self.model))
        given = functools.cache(self._given_in)

        @functools.cache
        def value(whole: Address, count: int, when: int, base: int) -> Any:
            """After the first few steps as they stand in one year, on the series of another."""
            found = given(base)[whole] if whole in given(base) else own(whole)
            for at, (change, address) in enumerate(self._steps[whole][:count]):
                if not change.holds_in(when):
                    continue
                start = found
                if isinstance(change, Ramp):
                    # A factor scales a series as it goes on. A line to a value leaves it behind.
                    scales = change.factor is not None
                    first = value(whole, at, change.year, base if scales else change.year)
                    start = found if first is None else first
                if start is not None or change.replaces:
                    found = _moved(found, start, address.month, change, change.progress(when))
            return found

        return given(year) | {
            whole: found
            for whole, steps in self._steps.items()
            if any(change.holds_in(year) for change, _ in steps)
            and (found := value(whole, len(steps), year, year)) is not None
        }

    @functools.cached_property
    def _anchored(self) -> Model:
        return self.model.anchored()

    def _model_in(self, year: int) -> Model:
        if year not in self._models:
            values = {str(address): value for address, value in self.values_in(year).items()}
            self._models[year] = self._anchored.adjusted(values)
        return self._models[year]

    def _doubts(self, periods: list[Period], off: Collection[str]) -> Iterator[effects.Doubt]:
        """About the scenario's own entries."""
        plan, before = self._scenario, self._anchored
        entries: list[tuple[Any, Address]] = [
            *self._changes,
            *((each, Address(each.group, "season")) for each in plan.season),
            *((each, Address(each.group, "catch")) for each in plan.catch),
        ]
        for entry, address in entries:
            if models := [each.model for each in periods if entry.holds_in(each.first_year)]:
                yield from effects.during_run(before, models, address, off)
        for change, steps in itertools.groupby(self._changes, lambda step: step[0]):
            addresses = [address for _, address in steps]
            models = [each.model for each in periods if change.holds_in(each.first_year)]
            results = (each.value(model) for model in models for each in addresses)
            if models and change.value is not None:
                yield from effects.annual_looking(before, addresses[0], change.value)
            elif change.factor and models and not any(map(np.any, results)):
                yield from ((each, "is 0, so a factor has no effect") for each in addresses)
        for period in periods:
            for cut in (Address(group, "cut") for group in period.cuts):
                if doubt := effects.replaced(period.model, cut) or period.model.remark(cut, before):
                    yield cut, doubt

    def _overridden(self, own: list[Address], periods: list[Period]) -> Iterator[effects.Doubt]:
        """Values that the user set or varied, and that the scenario then sets aside."""
        given = [self._given_in(each.first_year) for each in periods] if own else []
        for address in own:
            setters = [
                change
                for change, other in self._steps.get(address.whole, ())
                if change.replaces and other.month in (None, address.month)
            ]
            rivals = self.model.replaced_by.get(address.field, ())
            if address.field in address.part(self.model).at_start():
                continue
            if all(
                address.whole in values or any(c.holds_in(period.first_year) for c in setters)
                for period, values in zip(periods, given, strict=True)
            ):
                yield address, "the scenario sets it anew in every year, so only the start can move"
            elif not effects.replaced(self.model, address):
                for rival in rivals:
                    if any(address.part(each.model).get(rival) is not None for each in periods):
                        yield address, f"has no effect while the scenario gives a `{rival}`"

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


def _bind(change: Change, model: Model, has_catches: bool) -> list[_Step]:
    addresses = resolve(model, change.parameter)
    for address in addresses:
        given = address.value(model) is not None or (has_catches and address.field == "catch")
        if not given and not change.replaces:
            raise InputError(f"{address} has no value in the model to start from")
    return [(change, address) for address in addresses]


def _moved(now: Any, start: Any, month: int | None, change: Change, progress: float) -> Any:
    """A step starts from the value `now`, and a ramp from the value in its first year."""
    if month is None and not isinstance(start, tuple):
        target = start * change.factor if change.factor is not None else change.value
        return target if progress == 1 else start + progress * (target - start)
    starts = start if isinstance(start, tuple) else (start,) * 12
    others = now if isinstance(now, tuple) else (now,) * len(starts)
    return tuple(
        _moved(other, each, None, change, progress) if month in (None, at) else other
        for at, (each, other) in enumerate(zip(starts, others, strict=True), 1)
    )
