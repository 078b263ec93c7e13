"""A year of a gridded model as maps."""

from collections.abc import Iterable
from typing import cast

import xarray as xr

from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.errors import InputError
from skebub.files.results.map_datasets import MapRecorder, Month
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.grid.grid_map import GridMap
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid
from skebub.timestepper.schema.model import Model


def require_grid(model: Model) -> Skebub1983Grid:
    model.require("maps")
    return cast(Skebub1983Grid, model)


def year_of_maps(
    model: Model, annual_map: AnnualMap, state: Vector, outputs: Iterable[str] | None
) -> xr.Dataset:
    """The twelve months that follow a state."""
    recorder = MapRecorder(require_grid(model), outputs)
    if recorder.bytes_a_year > limits.RESULT_BYTES // 2:  # stacking the months takes a copy
        raise InputError(
            f"a year of these maps would take {recorder.bytes_a_year / 2**30:.1f} GiB; choose "
            "fewer outputs, or write them month by month with `skebub run --maps FILE`"
        )
    months: list[Month] = []
    cast(GridMap, annual_map).watched(lambda sea: months.append(recorder.month(sea))).run(state, 1)
    return recorder.dataset(months)


def with_biomass_maps(
    run: xr.Dataset, model: Model, annual_map: AnnualMap, state: Vector
) -> xr.Dataset:
    """A run's results, with the grid and the biomass maps of the year that starts from `state`."""
    maps = year_of_maps(model, annual_map, state, ["biomass"])
    return run.merge(maps, join="exact", compat="equals").assign_attrs(maps.attrs | run.attrs)
