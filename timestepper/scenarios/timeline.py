"""A scenario applied to one model: the model's values in each calendar year."""

import itertools
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing, placed, require_known
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.scenarios.scenario import Change, Scenario, Series
from skebub.timestepper.scenarios.series import BoundSeries
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, Value, resolve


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
        self._mistakes: list[str] = []
        self._changes: list[tuple[Change, Address]] = []
        self._series = BoundSeries(Series(), model)
        with self._collecting(""):
            self._series = BoundSeries(scenario.series, model)
        for kind in ("change", "ramp"):
            for number, change in enumerate(getattr(scenario, kind), 1):
                with self._collecting(f"{kind}.{number}"):
                    self._changes += _bind(
                        change, model, bool(scenario.catch or scenario.series.catch)
                    )
        self._changes.sort(key=lambda pair: (pair[0].year is not None, pair[0].year))
        for kind in ("cut", "season", "catch"):
            for number, event in enumerate(getattr(scenario, kind), 1):
                with self._collecting(f"{kind}.{number}"):
                    require_known(event.group, model.groups, "group")
                    if kind == "cut" and model.groups[event.group].is_forced:
                        raise InputError(f"{event.group} is forced; change its biomass instead")
        self._raise_mistakes()
        # A link that a change will add is there from the start, so results keep one shape.
        self.model = model.with_values(
            {
                str(address): 0.0
                for _, address in self._changes
                if address.is_share(model) and str(address) not in model.parameters
            }
        )

    def notes(self, years: range) -> list[str]:
        """What the user should know about how the scenario fits the model and these years."""
        scenario = self._scenario
        if scenario.is_quiet:
            return []
        idle = [
            f"{kind}.{number}"
            for kind in ("change", "ramp", "cut", "season", "catch")
            for number, event in enumerate(getattr(scenario, kind), 1)
            if not any(map(event.holds_in, years))
        ]
        rates = [(c, a.group) for c, a in self._changes if a.field == "fishing"]
        fixed = {
            name for name, group in self.model.groups.items() if group.get("catch") is not None
        }
        overridden = {
            str(group): None
            for year in (years if rates else ())
            for values in [self.values_in(year)]
            for change, group in rates
            if change.holds_in(year) and (group in fixed or f"{group}.catch" in values)
        }
        notes = [*self._series.notes, *self._series.gaps(years)]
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
        periods = []
        anchored = self.model.anchored()
        plans = ((self.values_in(year), self._cuts_in(year), year) for year in years)
        # The year is part of the key where there is a cut, so that each cut starts a period.
        for (values, _), run in itertools.groupby(plans, lambda p: (p[0], p[1] and p[2])):
            (_, cuts, first), *rest = run
            with self._collecting(f"in year {first}"):
                periods.append(Period(first, 1 + len(rest), anchored.with_values(values), cuts))
            self._raise_mistakes()
        return periods

    def values_in(self, year: int) -> dict[str, Value]:
        """Series first, then seasons and catches, then changes and ramps by starting year."""
        values = self._given_in(year)
        for change, address in self._changes:
            if progress := change.progress(year):
                before = values.get(str(address), address.value(self.model))
                if isinstance(address.key, int) and str(address) not in values:
                    months = values.get(str(address._replace(key=None)))
                    before = months[address.key - 1] if isinstance(months, tuple) else before
                if before is None and not change.replaces:
                    continue
                values[str(address)] = _moved(before or 0.0, change, progress)
                # Single months that were changed before move too, and stay on top of the list.
                for month in _months_of(address, values):
                    values[month] = _moved(values.pop(month), change, progress)
        return values

    def slopes_in(self, year: int) -> dict[str, float]:
        """How each of `values_in` moves with the model's own value: 0 if it replaces that."""
        slopes = dict.fromkeys(self._given_in(year), 0.0)
        for change, address in self._changes:
            if progress := change.progress(year):
                whole = slopes.get(str(address._replace(key=None)), 1.0)
                kept = 1 + progress * ((change.factor or 0.0) - 1)
                slopes[str(address)] = kept * slopes.get(str(address), whole)
                slopes |= {month: kept * slopes[month] for month in _months_of(address, slopes)}
        return slopes

    def _given_in(self, year: int) -> dict[str, Value]:
        values = self._series.values_in(year)
        values |= {
            f"{s.group}.season": s.weights for s in self._scenario.season if s.holds_in(year)
        }
        values |= {f"{c.group}.catch": c.amount for c in self._scenario.catch if c.holds_in(year)}
        return values

    def _cuts_in(self, year: int) -> dict[str, float]:
        left: dict[str, float] = {}
        for cut in self._scenario.cut:
            if cut.year == year:
                left[cut.group] = left.get(cut.group, 1.0) * (1 - cut.fraction)
        return left

    @contextmanager
    def _collecting(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._mistakes.append(placed(error, self._scenario.source, place))

    def _raise_mistakes(self) -> None:
        if self._mistakes:
            raise InputError("\n".join(self._mistakes))


def _bind(change: Change, model: Model, has_catches: bool) -> list[tuple[Change, Address]]:
    addresses = resolve(model, change.parameter)
    for address in addresses:
        given = address.value(model) is not None or (has_catches and address.field == "catch")
        if not given and not change.replaces:
            raise InputError(f"{address} has no value in the model to start from")
    return [(change, address) for address in addresses]


def _months_of(address: Address, names: Container[str]) -> list[str]:
    months = (str(address._replace(key=month)) for month in range(1, 13))
    return [name for name in months if name in names and address.key is None]


def _moved(before: Value, change: Change, progress: float) -> Value:
    def move(value: float) -> float:
        target = value * change.factor if change.factor is not None else change.value or 0.0
        return target if progress == 1 else value + progress * (target - value)

    return tuple(map(move, before)) if isinstance(before, tuple) else move(before)
