"""The outputs of Gallagher's (1983) Table 2, for a month that a `Sea` has just run.

His outputs 1 to 14 are by cell. His 15 to 18 are the totals of `biomass`, `consumption`,
`seasonal_change` and `catch`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector, quotient
from skebub.timestepper.grid.grid_state import Sea
from skebub.timestepper.grid.migration import KINDS


class Values(NamedTuple):
    """Group or link × cell."""

    cells: Vector
    weights: Vector | None = None
    """What each cell counts for in a mean. Without them the values are amounts, which add up."""


class CellOutput(NamedTuple):
    number: int
    meaning: str
    unit: str
    read: Callable[[Sea], Values]
    axis: str = "group"


def _field(name: str) -> Callable[[Sea], Values]:
    return lambda sea: Values(sea.fields[name][0])


def _percent(part: Vector, whole: Vector) -> Values:
    return Values(100 * quotient(part, whole), whole)


def _moved(kind: str) -> Callable[[Sea], Values]:
    at = KINDS.index(kind)
    return lambda sea: Values(sea.moved[at + 1] - sea.moved[at])


def _velocity(kind: str, component: int) -> Callable[[Sea], Values]:
    def read(sea: Sea) -> Values:
        at, geography = KINDS.index(kind), sea.geography
        flows = (each.flows[sea.month - 1, at] for each in geography.migrations)
        speeds = [geography.grid.mesh.velocity(flow, northward=bool(component)) for flow in flows]
        return Values(np.array(speeds), sea.moved[at])

    return read


def _growth(sea: Sea) -> Values:
    fields = sea.fields
    initial = np.where(sea.dynamic[:, None], sea.moved[-1], fields["biomass"][0])
    return _percent(fields["production"][0], initial)


def _share(name: str, of: str) -> Callable[[Sea], Values]:
    return lambda sea: Values(100 * sea.fields[name][0], sea.fields[of][0])


def _diet(sea: Sea) -> Values:
    return _percent(sea.fields["eaten"][0], sea.fields["food"][0][sea.predators])


def _change(sea: Sea) -> Values:
    return Values(sea.fields["biomass"][0] - sea.moved[0])


_FLOW, _SPEED = "{biomass}/month", "km/month"
_SEASONAL, _THERMAL = "seasonal migration", "temperature-induced migration"

CELL_OUTPUTS = {
    "apex_consumption": CellOutput(1, "Eaten by birds and mammals", _FLOW, _field("apex_take")),
    "seasonal_east": CellOutput(2, f"Eastward {_SEASONAL}", _SPEED, _velocity("seasonal", 0)),
    "seasonal_north": CellOutput(2, f"Northward {_SEASONAL}", _SPEED, _velocity("seasonal", 1)),
    "seasonal_change": CellOutput(3, f"Change by {_SEASONAL}", _FLOW, _moved("seasonal")),
    "thermal_east": CellOutput(4, f"Eastward {_THERMAL}", _SPEED, _velocity("thermal", 0)),
    "thermal_north": CellOutput(4, f"Northward {_THERMAL}", _SPEED, _velocity("thermal", 1)),
    "thermal_change": CellOutput(5, f"Change by {_THERMAL}", _FLOW, _moved("thermal")),
    "need": CellOutput(6, "Food needed", _FLOW, _field("whole_need")),
    "growth": CellOutput(7, "Growth, as a share of the initial biomass", "%", _growth),
    "starvation": CellOutput(
        8, "Share of the food needed that is missing", "%", _share("unfed_share", of="whole_need")
    ),
    "diet": CellOutput(9, "Share of the prey in the predator's food", "%", _diet, "link"),
    "catch": CellOutput(10, "Catch", _FLOW, _field("catch")),
    "consumption": CellOutput(11, "Eaten by all predators", _FLOW, _field("consumption")),
    "biomass": CellOutput(12, "Month-end biomass", "{biomass}", _field("biomass")),
    "change": CellOutput(13, "Change since the month before", _FLOW, _change),
    "consumed": CellOutput(
        14, "Share of the standing stock eaten", "%", _share("predation_rate", of="stock")
    ),
}


def over_areas(values: Values, areas: Vector) -> Vector:
    """Sums of amounts, or means of the rest. `areas` is cell × region: each cell's area there."""
    if values.weights is None:
        return values.cells @ areas
    weighted, whole = (values.cells * values.weights) @ areas, values.weights @ areas
    return quotient(weighted, whole)
