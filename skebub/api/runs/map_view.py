"""What is to be shown of a year of maps. It is checked before the year is worked out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skebub.base.calendar import MONTHS
from skebub.base.errors import InputError, require_between, require_known
from skebub.timestepper.grid.cell_outputs import CELL_OUTPUTS
from skebub.timestepper.grid.cells import Grid, position
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid

Cell = tuple[int, int]
"""A row and a column of the grid."""

PICTURES = {
    "map": (),
    "bathymetry": (),
    "migration": tuple(name for name in CELL_OUTPUTS if name.startswith(("seasonal", "thermal"))),
    "section": (),
    "diet": ("diet",),
}
"""With the outputs that each needs."""
_SEASONS, _AUTUMN = (2, 9), (10, 11)  # the months of Gallagher's figures


@dataclass(frozen=True)
class View:
    model: Skebub1983Grid
    picture: str = "map"
    group: str | None = None
    output: str = "biomass"
    months: Sequence[int] = ()
    at: Sequence[Sequence[float]] = ()

    def __post_init__(self) -> None:
        require_known(self.picture, PICTURES, "picture")
        require_known(self.output, CELL_OUTPUTS, "output")
        if self.group is not None:
            require_known(self.group, self.model.groups, "group")
        for month in self.months:
            require_between("month", month, 1, MONTHS)
        if self.picture == "section" and len(set(self.cells)) != 2:
            raise InputError("a section needs two places in different cells, one for each end")
        if self.picture == "diet" and not any(self.model.groups[self.subject].shares.values()):
            raise InputError(f"{self.subject} has no diet to draw")
        for cell in self.cells:
            if self.picture == "diet" and not self.model.grid.sea[cell]:
                raise InputError(f"the cell at {cell_label(self.model.grid, cell)} is land")

    @property
    def subject(self) -> str:
        """The group, or else the dynamic one with the largest catch at its reference biomass."""
        groups = {name: g for name, g in self.model.groups.items() if g.kind == "dynamic"}
        sizes = {name: (g.get("fishing") * g.biomass, bool(g.diet)) for name, g in groups.items()}
        return self.group or max(sizes, key=sizes.__getitem__)

    @property
    def shown_months(self) -> Sequence[int]:
        usual = _AUTUMN if self.picture == "migration" else _SEASONS
        return list(dict.fromkeys(self.months or usual))

    @property
    def cells(self) -> list[Cell]:
        """Those chosen. A section runs by default from the deepest cell to the middle of the
        shallows, and diets are those of three cells, from shallow to deep."""
        grid = self.model.grid
        if self.at:
            return [_cell_at(grid, place) for place in self.at]
        by_depth = np.argwhere(grid.sea)[np.argsort(grid.depth[grid.sea], kind="stable")]
        if self.picture == "section":
            shallows = by_depth[: len(by_depth) // 10 + 1]
            middle = np.abs(shallows - np.median(shallows, axis=0)).sum(axis=1).argmin()
            ends = [by_depth[-1], shallows[middle]]
        else:
            ends = [by_depth[int(share * len(by_depth))] for share in (0.35, 0.6, 0.8)]
        return list(dict.fromkeys((int(row), int(column)) for row, column in ends))


def cell_label(grid: Grid, cell: Cell) -> str:
    return position(grid.latitude[cell[0]], grid.longitude[cell[1]])


def _cell_at(grid: Grid, place: Sequence[float]) -> Cell:
    if len(place) != 2:
        raise InputError("a place is a latitude and a longitude, as in 57.5,-170")
    south_north, west_east = grid.edges
    latitude, longitude = place[0], west_east[0] + (place[1] - west_east[0]) % 360
    if not (south_north[0] <= latitude <= south_north[-1] and longitude <= west_east[-1]):
        corners = (position(south_north[end], west_east[end]) for end in (0, -1))
        raise InputError(
            "{} is off the grid, which runs from {} to {}".format(position(*place), *corners)
        )
    row, column = np.abs(grid.latitude - latitude), np.abs(grid.longitude - longitude)
    return int(row.argmin()), int(column.argmin())
