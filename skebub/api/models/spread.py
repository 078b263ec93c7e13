"""What does a one-area model do on a map?"""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from skebub import bundled
from skebub.api.common.grid_datasets import require_grid
from skebub.api.common.inputs import ModelLike, as_model, load
from skebub.base.errors import InputError, require_known
from skebub.files.grids.assembly import assemble
from skebub.files.models.grids import grid_dataset
from skebub.files.models.ranges import read_ranges
from skebub.timestepper.grid.cells import Grid
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid
from skebub.timestepper.schema.model import Model

_Source = str | PathLike[str] | xr.Dataset
_MAP_FILES = (".nc", ".nc4", ".asc")


def spread(
    model: ModelLike,
    grid: _Source | Sequence[_Source],
    ranges: str | PathLike[str] | Mapping[str, Mapping[str, Any]] | None = None,
    *,
    diffusion: float = 500.0,
    cell_size: float | None = None,
) -> Model:
    """Put a one-area model in every sea cell of a grid. Its biomasses become means over the sea.

    A dynamic group without compensation is given 1, which keeps each cell near its habitat.

    Args:
        grid: A netCDF file or dataset, an ASCII grid, or the name of a bundled model that has a
            grid. Depths and temperatures may come apart, in a list or a folder.
        ranges: By group, values such as `min_depth`, `max_temperature` or `migration_speed`; or
            a CSV file or workbook with a column `group` and a column for each.
        diffusion: Of each dynamic group that is given none, in km² a month.
        cell_size: In degrees: join the cells of the depths into larger ones of about this size.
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
    data |= {"title": f"{model.title or 'A model'}, on a grid", "grid": _as_grid(grid, cell_size)}
    gridded = Skebub1983Grid.from_dict(data, source)
    for name, expression in model.replacements:
        gridded = _with_formula(gridded, name, expression)
    return gridded


def _with_formula(gridded: Skebub1983Grid, name: str, one_area: Any) -> Skebub1983Grid:
    from skebub.symbolic.language import FormulaError
    from skebub.symbolic.models.skebub_1983_grid import in_a_cell

    try:
        return gridded.with_formula(name, in_a_cell(name, one_area))
    except (FormulaError, InputError) as error:
        raise InputError(
            f"the replaced formula {name} cannot be spread: {error}. Spread the model first, and "
            "then replace the gridded model's formula"
        ) from None


def _as_grid(given: _Source | Sequence[_Source], cell_size: float | None) -> Grid:
    if cell_size is not None and not 0 < cell_size <= 180:
        raise InputError(f"cell_size must be over 0 and at most 180 degrees, not {cell_size:g}")
    several = [given] if isinstance(given, str | PathLike | xr.Dataset) else given
    sources: list[Path | xr.Dataset] = []
    for each in several:
        if isinstance(each, xr.Dataset):
            sources.append(each)
        elif isinstance(each, str) and each in bundled.models():
            sources.append(grid_dataset(require_grid(load(each)).grid))
        elif not os.path.lexists(each):
            raise InputError(f"{each}: is neither a file nor the bundled grid, bering-sea")
        elif Path(each).is_dir():
            sources += sorted(f for f in Path(each).iterdir() if f.suffix.lower() in _MAP_FILES)
        else:
            sources.append(Path(each))
    if not sources:
        raise InputError("no grid file is given; in a folder, they end in .nc or .asc")
    grid = assemble(sources, cell_size)
    if not grid.has_temperature:
        logging.getLogger("skebub").warning(
            "The grid has no temperatures. Only a group with a temperature range needs them."
        )
    return grid
