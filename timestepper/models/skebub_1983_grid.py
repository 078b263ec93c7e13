"""A SKEBUB model spread over a grid, and the annual map that it makes."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from skebub.base.calendar import MONTHS
from skebub.timestepper.engine.blueprint import Blueprint, Parameter
from skebub.timestepper.grid.geography import Geography, Place
from skebub.timestepper.grid.grid_map import GridMap
from skebub.timestepper.grid.group_fields import (
    Effort,
    Fished,
    GridField,
    Migrating,
    Visiting,
    as_grid,
)
from skebub.timestepper.grid.migration import Movement
from skebub.timestepper.models.skebub_1983 import DynamicGroup, ForcedGroup, Skebub1983
from skebub.timestepper.schema.kinds import ApexGroup, Web
from skebub.timestepper.schema.model import Part
from skebub.timestepper.schema.parameters import Table
from skebub.timestepper.schema.validation import NonNegative, validate

ILLUSTRATIVE = "The biology is illustrative: do not read it as an assessment of the real sea."
_MOST_GROUP_CELLS = 10_000_000  # about 7 GB


class GridDynamic(Migrating, DynamicGroup):
    compensation: NonNegative = Field(
        1.0, description="Pull of each cell's biomass towards the group's habitat"
    )


class GridForced(Visiting, Fished, ForcedGroup):
    pass


class GridApex(Visiting, ApexGroup):
    pass


class Skebub1983Grid(Skebub1983):
    """A group's `biomass` is its mean over the whole sea."""

    family: ClassVar[str] = "skebub-1983-grid"
    abilities = frozenset(["maps", "reference", "unregulated"])
    refusals = Skebub1983.refusals | {
        "balance": "a model on a grid cannot be balanced; balance one area, then spread it",
        "relaxation": "a model on a grid has no relaxation: no report describes one",
        "spread": "{label} is on a grid already",
    }

    grid: GridField = Field(description="The netCDF file of depths, subregions and temperatures")
    illustrative: bool = Field(
        False, strict=True, description="Every result must say that the biology is illustrative"
    )
    effort: Effort = Field({}, description="Multiplier of all fishing by subregion; 0 closes it")
    groups: Web[GridDynamic, GridForced, GridApex]  # type: ignore[assignment]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "") -> Self:
        groups = data.get("groups")
        context = {"groups": groups if isinstance(groups, Mapping) else None}
        with contextlib.suppress(ValueError):  # validation meets the same mistake, and words it
            context["grid"] = as_grid(data.get("grid"))  # type: ignore[assignment]
        return validate(cls, data, source, **context)

    @model_validator(mode="after")
    def _check_fit(self) -> Self:
        depth = self.grid.depth[self.grid.sea]
        if len(depth) * len(self.groups) > _MOST_GROUP_CELLS:
            raise ValueError(
                f"grid: has {len(depth):,} sea cells, which is too many for {len(self.groups)} "
                f"groups: the limit is {_MOST_GROUP_CELLS // len(self.groups):,}; "
                "spread it with a larger cell size"
            )
        if mistakes := [
            f"groups.{name}: no sea cell lies within its depth range; the grid's run from "
            f"{depth.min():,.0f} to {depth.max():,.0f} m"
            for name, movement in zip(self.groups, self._movements(), strict=True)
            if not movement.home(depth).any()
        ]:
            raise ValueError("\n".join(mistakes))
        for name, group in self.groups.items():
            ranged = {"min_temperature", "max_temperature"} & group.numbers().keys()
            if ranged and not self.grid.has_temperature:
                raise ValueError(f"groups.{name}.{max(ranged)}: the grid has no temperatures")
        return self

    @property
    def caveats(self) -> tuple[str, ...]:
        return (ILLUSTRATIVE,) if self.illustrative else super().caveats

    def tables(self, part: Part) -> dict[str, Table]:
        return super().tables(part) | {
            "effort": Table(self.grid.subregions, 1.0),
            "presence": Table(self.grid.subregions, (1.0,) * MONTHS),
        }

    def annual_map(self, *, regulated: bool = True) -> GridMap:  # type: ignore[override]
        return GridMap(self.blueprint(regulated=regulated), self._geography())

    def blueprint(self, *, regulated: bool) -> Blueprint:
        one_area = super().blueprint(regulated=regulated)
        return replace(one_area, state=[b for b in one_area.state if b.field != "mean_biomass"])

    def kernel_parameters(
        self, fields: Mapping[str, str | None], row_of: Any = None
    ) -> list[Parameter]:
        placed = dict.fromkeys([*Movement._fields, "effort", "presence"])
        return super().kernel_parameters({**fields, **placed}, row_of)

    def _movements(self) -> Iterator[Movement]:
        for group in self.groups.values():
            numbers: dict[str, Any] = group.numbers()
            yield Movement(
                **{name: value for name, value in numbers.items() if name in Movement._fields},
                headed="heading" in numbers,
                pelagic=group.get("layer") == "pelagic",
            )

    def _geography(self) -> Geography:
        row = {name: index for index, name in enumerate(self.groups)}
        region = {name: index for index, name in enumerate(self.grid.subregions)}
        tables = {
            "common_effort": np.ones(len(region)),
            "own_effort": np.ones((len(row), len(region))),
            "presence": np.ones((len(row), MONTHS, len(region))),
        }
        places = {}
        for name, (owner, field, key, month, _), value, *_ in self.entries().values():
            rows = () if owner is None else (row[owner],)
            if field in Movement._fields:
                places[name] = Place(field, rows)
            elif field == "effort" and key:
                table = "own_effort" if rows else "common_effort"
                places[name] = Place(table, (*rows, region[key]))
            elif owner and key and month and key in self.groups[owner].get("presence"):
                places[name] = Place(field, (*rows, month - 1, region[key]))
            if name in places and places[name].table in tables:
                tables[places[name].table][places[name].position] = value
        return Geography(self.grid, tuple(self._movements()), places=places, **tables)


MODEL = Skebub1983Grid
