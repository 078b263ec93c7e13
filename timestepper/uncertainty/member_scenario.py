"""A scenario as each member of an ensemble meets it: applied to the member's own values."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from skebub.base.arrays import Vector
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.scenarios.timeline import Own, Period, Timeline
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.uncertainty.choice import addresses
from skebub.timestepper.uncertainty.draws import Diets, Draws

_ZERO_AND_ONE = np.array([0.0, 1.0])


def lane_map(model: Model, *, regulated: bool) -> KernelMap:
    model.require("ensembles")
    return cast(KernelMap, model.annual_map(regulated=regulated))


class Inputs:
    """The start and the reference biomass of each member, where they follow a drawn parameter."""

    def __init__(self, annual_map: KernelMap, draws: Draws) -> None:
        self._map = annual_map
        slopes = annual_map.start_derivative(draws.names)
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

    def start(self, drawn: Vector) -> Vector:
        start = np.repeat(self._map.start[:, None], drawn.shape[1], axis=1)
        start[self._elements] = self._slopes * drawn[self._start_rows]
        return start

    def reference(self, drawn: Vector) -> Vector:
        reference = np.repeat(self._map.reference[:, None], drawn.shape[1], axis=1)
        reference[self._groups] = drawn[self._reference_rows]
        return reference


class Setting:
    """One map, with each drawn parameter as the scenario leaves it for each member."""

    def __init__(
        self,
        annual_map: KernelMap,
        model: Model,
        draws: Draws,
        rules: Callable[[Own], Mapping[Address, Any]] = lambda _: {},
    ) -> None:
        self.map = annual_map
        row = {place: index for index, place in enumerate(draws.places)}
        eaters = {place.owner for place in row if place.field == "diet"}
        # A link that a scenario adds is not drawn, but is rescaled with the shares that are.
        places = {
            name: place
            for name, place in addresses(model, annual_map.parameters).items()
            if place in row
            or place.whole in row
            or (place.field == "diet" and place.owner in eaters)
        }
        self._names, self._diets = list(places), Diets(list(places.values()))
        self._sources = np.array(
            [row.get(p, row.get(p.whole, 0)) for p in places.values()], np.intp
        )

        def own(place: Address) -> Any:
            if place in row:
                return _ZERO_AND_ONE
            if isinstance(value := place.value(draws.model), tuple):
                return tuple(own(place._replace(month=at + 1)) for at in range(len(value)))
            return value

        # The rules are linear in a member's own value, so two trials give a slope and an offset.
        changed, trials = rules(own), np.empty((len(places), 2))
        for index, place in enumerate(places.values()):
            whole = place.whole
            trials[index] = place.pick(changed[whole] if whole in changed else own(whole))
        self._offsets, self._slopes = trials[:, :1], np.diff(trials)

    def enter(self, lanes: Lanes, drawn: Vector, state: Vector) -> None:
        values = self._offsets + self._slopes * drawn[self._sources]
        lanes.load(self.map)
        lanes.state = state
        lanes.set_parameters(self._names, self._diets.rescale(values))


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

    def run(self, lanes: Lanes, drawn: Vector, state: Vector, into: Mapping[str, Vector]) -> None:
        """Fill a table of year × group × lane for each output."""
        year = 0
        for period, setting in self._periods:
            setting.enter(lanes, drawn, period.cut(setting.map, state))
            outputs = lanes.run(period.years)
            for name, table in into.items():
                table[year : year + period.years] = outputs[name]
            year, state = year + period.years, lanes.state
