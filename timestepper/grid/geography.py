"""All that places a model's groups on its grid: where they move, live and are fished."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.timestepper.grid.cells import Grid
from skebub.timestepper.grid.migration import Flows, Migration, Movement, migrations


class Place(NamedTuple):
    """Where a parameter goes: in a field of `Movement`, or in a table of `Geography`."""

    table: str
    position: tuple[int, ...]


class GeographyTangent(NamedTuple):
    flows: dict[int, Flows]
    """By the row of each group whose movement changes."""
    habitats: dict[int, Vector]
    effort: Vector | float


STILL = GeographyTangent({}, {}, 0.0)


@dataclass(frozen=True, eq=False)
class Geography:
    grid: Grid
    movements: tuple[Movement, ...]
    common_effort: Vector
    """By subregion."""
    own_effort: Vector
    """Group × subregion."""
    presence: Vector
    """Group × month × subregion."""
    places: Mapping[str, Place]
    """By the names that users give the parameters."""

    @functools.cached_property
    def migrations(self) -> list[Migration]:
        return migrations(self.grid, self.movements)

    @functools.cached_property
    def habitats(self) -> list[Vector]:
        """For each group: month × cell."""
        return [
            each.habitat if (presence == 1).all() else each.habitat * self._by_cell(presence)
            for each, presence in zip(self.migrations, self.presence, strict=True)
        ]

    @property
    def effort(self) -> Vector:
        """Group × cell."""
        return self._by_cell(self.common_effort * self.own_effort)

    @property
    def parameters(self) -> dict[str, float]:
        return {
            name: float(
                getattr(self.movements[index[0]], table)
                if table in Movement._fields
                else getattr(self, table)[index]
            )
            for name, (table, index) in self.places.items()
        }

    def with_parameters(self, values: Mapping[str, float]) -> Geography:
        if not values.keys() & self.places.keys():
            return self
        tables = {name: getattr(self, name).copy() for name in _TABLES}
        moved = self._deal(values, tables)
        movements = (each._replace(**moved[row]) for row, each in enumerate(self.movements))  # type: ignore[arg-type]
        return replace(self, movements=tuple(movements), **tables)

    def tangent(self, d_parameters: Mapping[str, float]) -> GeographyTangent:
        if not d_parameters.keys() & self.places.keys():
            return STILL
        d = {name: np.zeros_like(getattr(self, name)) for name in _TABLES}
        flows: dict[int, Flows] = {}
        habitats: dict[int, Vector] = {}
        for row, change in self._deal(d_parameters, d).items():
            migration = self.migrations[row]
            flows[row], habitats[row] = migration.tangent(self.grid, self.movements[row], change)
        for row in np.flatnonzero(d["presence"].any(axis=(1, 2))).tolist():
            habitats[row] = self.migrations[row].habitat * self._by_cell(d["presence"][row])
        effort = d["common_effort"] * self.own_effort + self.common_effort * d["own_effort"]
        return GeographyTangent(flows, habitats, self._by_cell(effort))

    def _deal(
        self, values: Mapping[str, float], tables: Mapping[str, Vector]
    ) -> dict[int, dict[str, float]]:
        """Put values in their tables, and return those of movements by the group's row."""
        moved: dict[int, dict[str, float]] = defaultdict(dict)
        for name in values.keys() & self.places.keys():
            table, index = self.places[name]
            if table in tables:
                tables[table][index] = values[name]
            else:
                moved[index[0]][table] = values[name]
        return moved

    def _by_cell(self, by_subregion: Vector) -> Vector:
        return by_subregion[..., self.grid.subregion[self.grid.sea]]


_TABLES = ("common_effort", "own_effort", "presence")
