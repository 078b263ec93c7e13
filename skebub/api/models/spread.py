"""What does a one-area model do on a map?"""

from __future__ import annotations

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from skebub import bundled
from skebub.api.common.grid_datasets import require_grid
from skebub.api.common.inputs import ModelLike, as_model, load
from skebub.base.errors import InputError, require_known
from skebub.files.models.grids import grid_from, read_grid
from skebub.files.models.ranges import read_ranges
from skebub.timestepper.grid.cells import Grid
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid
from skebub.timestepper.schema.model import Model

_Path = str | PathLike[str]


def spread(
    model: ModelLike,
    grid: _Path | xr.Dataset,
    ranges: _Path | Mapping[str, Mapping[str, Any]] | None = None,
    *,
    diffusion: float = 500.0,
) -> Model:
    """Put a one-area model in every sea cell of a grid. Its biomasses become means over the sea.

    A dynamic group without compensation is given 1, which keeps each cell near its habitat.

    Args:
        grid: A CF netCDF file or dataset, or the name of a bundled model that has a grid.
        ranges: By group, values such as `min_depth`, `max_temperature` or `migration_speed`; or
            a CSV file or workbook with a column `group` and a column for each.
        diffusion: Of each dynamic group that is given none, in km² a month.
    """
    model = as_model(model)
    model.require("spread")
    source = ""
    if ranges is not None and not isinstance(ranges, Mapping):
        source, ranges = str(ranges), read_ranges(Path(ranges), model.groups)
    data = model.to_dict()
    for group in data["groups"].values():
        if group["kind"] == "dynamic":
            group |= {"diffusion": diffusion, "compensation": group["compensation"] or 1.0}
    for name, values in (ranges or {}).items():
        require_known(name, model.groups, "group")
        data["groups"][name] |= values
    data |= {"title": f"{model.title or 'A model'}, on a grid", "grid": _as_grid(grid)}
    gridded = Skebub1983Grid.from_dict(data, source)
    for name, expression in model.replacements:
        gridded = gridded.with_formula(name, expression)
    return gridded


def _as_grid(given: _Path | xr.Dataset) -> Grid:
    if isinstance(given, xr.Dataset):
        return grid_from(given)
    if not (isinstance(given, str) and given in bundled.models()):
        if not os.path.lexists(given):
            raise InputError(f"{given}: is neither a file nor the bundled grid, bering-sea")
        return read_grid(Path(given))
    return require_grid(load(given)).grid
