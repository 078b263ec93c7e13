"""A scenario as each member of an ensemble meets it: applied to the member's own values."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from skebub.base.arrays import Vector
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.scenarios.timeline import Period, Timeline
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Value
from skebub.timestepper.uncertainty.choice import addresses
from skebub.timestepper.uncertainty.draws import Diets, Draws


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
    """One map, with each drawn parameter as a linear function of the member's own value."""

    def __init__(
        self,
        annual_map: KernelMap,
        draws: Draws,
        unchanged: Model,
        changes: Mapping[str, Value],
        slopes: Mapping[str, float],
    ) -> None:
        self.map = annual_map
        places = addresses(unchanged, annual_map.parameters)
        row = {name: index for index, name in enumerate(draws.names) if name in places}
        eaters = {places[name].group for name in row if places[name].field == "diet"}
        # A link that a scenario adds is not drawn, but is rescaled with the shares that are.
        self._names = [
            name
            for name, place in places.items()
            if name in row or (place.field == "diet" and place.group in eaters)
        ]
        self._sources = np.array([row.get(name, 0) for name in self._names], np.intp)
        self._diets = Diets([places[name] for name in self._names])
        self._slopes, self._offsets = np.zeros((2, len(self._names), 1))
        for index, name in enumerate(self._names):
            place = places[name]
            before = place.value(unchanged)
            whole = slopes.get(str(place._replace(key=None)), 1.0)
            self._slopes[index] = slopes.get(name, whole) if name in row else 0.0
            # The map has a changed diet already rescaled, by a total that is not the member's.
            now = (
                changes.get(name, before) if place.field == "diet" else annual_map.parameters[name]
            )
            self._offsets[index] = now - self._slopes[index] * before

    def enter(self, lanes: Lanes, drawn: Vector, state: Vector) -> None:
        values = self._offsets + self._slopes * drawn[self._sources]
        lanes.load(self.map)
        lanes.state = state
        lanes.set_parameters(self._names, self._diets.rescale(values))


@dataclass(frozen=True)
class _Stretch:
    years: int
    setting: Setting
    cut: Callable[[AnnualMap, Vector], Vector] | None


class Course:
    """The years of a run. A step to a value, a fixed catch and a series are the same for every
    member. A factor multiplies the member's own value, and a ramp starts from it."""

    def __init__(self, timeline: Timeline, years: range, draws: Draws, *, regulated: bool) -> None:
        self._stretches: list[_Stretch] = []
        for period in timeline.periods(years):
            self._add(period, timeline, draws, lane_map(period.model, regulated=regulated))
        self.map = self._stretches[0].setting.map

    def _add(self, period: Period, timeline: Timeline, draws: Draws, annual_map: KernelMap) -> None:
        # A ramp to the model's own value changes nothing in the model, but does in a member.
        years = range(period.first_year, period.first_year + period.years)
        for slopes, run in itertools.groupby(years, timeline.slopes_in):
            first, *rest = run
            setting = Setting(annual_map, draws, timeline.model, timeline.values_in(first), slopes)
            cut = period.cut if period.cuts and first == period.first_year else None
            self._stretches.append(_Stretch(1 + len(rest), setting, cut))

    def run(self, lanes: Lanes, drawn: Vector, state: Vector, into: Mapping[str, Vector]) -> None:
        """Fill a table of year × group × lane for each output."""
        year = 0
        for stretch in self._stretches:
            start = stretch.cut(stretch.setting.map, state) if stretch.cut else state
            stretch.setting.enter(lanes, drawn, start)
            outputs = lanes.run(stretch.years)
            for name, table in into.items():
                table[year : year + stretch.years] = outputs[name]
            year, state = year + stretch.years, lanes.state
