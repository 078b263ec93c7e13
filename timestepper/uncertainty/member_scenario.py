"""A scenario as each member of an ensemble meets it: applied to the member's own values."""

import functools
import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from skebub.base.arrays import Vector, quotient
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.scenarios.timeline import Own, Period, Timeline
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.uncertainty.choice import addresses
from skebub.timestepper.uncertainty.draws import Diets, Draws

_ZERO_AND_ONE = np.array([0.0, 1.0])


class Drawn(Protocol):
    """A model, and the places of the values that are drawn for it, or tried in a fit."""

    model: Model
    places: list[Address]


def lane_map(model: Model, *, regulated: bool) -> KernelMap:
    model.require("ensembles")
    return cast(KernelMap, model.annual_map(regulated=regulated))


class Member(NamedTuple):
    """What follows from a block's draws. The lane is the last axis."""

    own: Vector
    """The drawn values. Below them, for each field in the model's `follows` and each group, the
    factor by which the draws move the value that is implied."""
    start: Vector
    reference: Vector


class Inputs:
    def __init__(self, annual_map: KernelMap, draws: Draws) -> None:
        self._map, self._follows = annual_map, list(draws.model.follows.values())
        self.unchanged = Setting(annual_map, draws.model, draws)
        slopes = annual_map.start_derivative(() if annual_map.derives_start else draws.names)
        self._elements, self._start_rows = np.nonzero(slopes)
        self._slopes = slopes[self._elements, self._start_rows][:, None]
        row = {name: index for index, name in enumerate(draws.names)}
        pairs = [
            (group, row[each.name])
            for each in annual_map.blueprint.parameters
            if each.field == "reference_biomass" and each.name in row
            for group in each.rows
        ]
        self._groups, self._reference_rows = np.array(pairs, np.intp).reshape(-1, 2).T

    def member(self, lanes: Lanes, drawn: Vector) -> Member:
        if self._map.derives_start:
            self.unchanged.enter(lanes, drawn)
            factors = [self._factor(lanes, field) for field in self._follows]
            reference = lanes.by_group("reference_biomass")
            return Member(np.vstack([drawn, *factors]), lanes.state, reference)
        start, reference = (
            np.repeat(each[:, None], drawn.shape[1], axis=1)
            for each in (self._map.start, self._map.reference)
        )
        start[self._elements] = self._slopes * drawn[self._start_rows]
        reference[self._groups] = drawn[self._reference_rows]
        return Member(drawn, start, reference)

    def _factor(self, lanes: Lanes, field: str) -> Vector:
        own = lanes.by_group(field)
        given = self._map.prepared(field)[: len(own), None]
        return quotient(own, given, if_zero=1)


class Rules:
    """The parameters of one map that follow from some drawn values, as a scenario leaves them."""

    def __init__(
        self,
        annual_map: AnnualMap,
        model: Model,
        draws: Drawn,
        rules: Callable[[Own], Mapping[Address, Any]] = lambda _: {},
        follows: Iterable[str] = (),
    ) -> None:
        drawn = {place: index for index, place in enumerate(draws.places)}
        pairs = itertools.product(follows, annual_map.groups)
        implied = {
            Address(group, field): index
            for index, (field, group) in enumerate(pairs, len(drawn))
            if draws.model.groups[group].get(field) is None
        }
        row = drawn | implied
        eaters = {place.owner for place in row if place.field == "diet"}
        # A link that a scenario adds is not drawn, but is rescaled with the shares that are.
        places = {
            name: place
            for name, place in addresses(model, annual_map.parameters).items()
            if place in row
            or place.whole in row
            or (place.field == "diet" and place.owner in eaters)
        }
        self.names, self._diets = list(places), Diets(list(places.values()))
        self._sources = np.array(
            [row.get(p, row.get(p.whole, 0)) for p in places.values()], np.intp
        )

        def own(place: Address) -> Any:
            if place in drawn:
                return _ZERO_AND_ONE
            if isinstance(value := place.value(draws.model), tuple):
                return tuple(own(place._replace(month=at + 1)) for at in range(len(value)))
            return _ZERO_AND_ONE * value if place.whole in implied and value else value

        # The rules are linear in a member's own value, so two trials give a slope and an offset.
        changed, trials = rules(own), np.empty((len(places), 2))
        for index, place in enumerate(places.values()):
            whole = place.whole
            trials[index] = place.pick(changed[whole] if whole in changed else own(whole))
        self._offsets, self._slopes = trials[:, :1], np.diff(trials)

    def values(self, own: Vector) -> Vector:
        """A row for each name."""
        return self._diets.rescale(self._unscaled(own))

    def slopes(self, own: Vector, slopes: Vector) -> Vector:
        """The derivatives of one column of `values`, from those of the drawn values."""
        unscaled = self._slopes * slopes[self._sources]
        return self._diets.after_rescaling(unscaled, self._unscaled(own))

    def _unscaled(self, own: Vector) -> Vector:
        return self._offsets + self._slopes * own[self._sources]


class Setting:
    """One map, with each drawn parameter as the scenario leaves it for each member."""

    def __init__(
        self,
        annual_map: KernelMap,
        model: Model,
        draws: Draws,
        rules: Callable[[Own], Mapping[Address, Any]] = lambda _: {},
    ) -> None:
        self.map, self._rules = annual_map, Rules(annual_map, model, draws, rules, model.follows)

    def enter(self, lanes: Lanes, own: Vector, state: Vector | None = None) -> None:
        """Without a state, the lanes are left with the one that the formulas start from."""
        lanes.load(self.map)
        lanes.set_parameters(self._rules.names, self._rules.values(own))
        if state is not None:
            lanes.state = state


class Course:
    """The years of a run. A step to a value, a fixed catch and a series are the same for every
    member. A factor multiplies the member's own value, and a ramp starts from it."""

    def __init__(self, timeline: Timeline, years: range, draws: Draws, *, regulated: bool) -> None:
        self._periods: list[tuple[Period, Setting]] = []
        for period in timeline.periods(years):
            annual_map = lane_map(period.model, regulated=regulated)
            rules = functools.partial(timeline.values_in, period.first_year)
            self._periods.append((period, Setting(annual_map, period.model, draws, rules)))
        self.map = self._periods[0][1].map

    def run(self, lanes: Lanes, own: Vector, state: Vector, into: Mapping[str, Vector]) -> None:
        """Fill a table of year × group × lane for each output."""
        year = 0
        for period, setting in self._periods:
            setting.enter(lanes, own, period.cut(setting.map, state))
            outputs = lanes.run(period.years, tuple(into))
            for name, table in into.items():
                table[year : year + period.years] = outputs[name]
            year, state = year + period.years, lanes.state
