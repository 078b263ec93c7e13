"""The grid file that stands beside a model file, in CF netCDF."""

import contextlib
import itertools
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from skebub.base.calendar import MONTHS
from skebub.base.errors import InputError
from skebub.files.disk.documents import FORMAT
from skebub.files.disk.netcdf import write_netcdf
from skebub.files.grids.assembly import assemble
from skebub.files.grids.cf import standard_name
from skebub.timestepper.grid.cells import TEMPERATURES, Grid


def read_grid(path: Path) -> Grid:
    return assemble([path])


def grid_dataset(grid: Grid) -> xr.Dataset:
    place, seasons = ("latitude", "longitude"), ("month", "latitude", "longitude")

    def about(name: str, **attributes: Any) -> dict[str, Any]:
        return {"standard_name": standard_name(name), **attributes}

    flags = {
        "long_name": "Subregion",
        "flag_values": np.arange(len(grid.subregions) + 1, dtype=np.int16),
        "flag_meanings": " ".join(
            ["land_" if "land" in grid.subregions else "land", *grid.subregions]
        ),
    }
    variables: dict[str, Any] = {
        "sea": (place, grid.sea.astype(np.int8), about("sea", units="1")),
        "depth": (place, grid.depth, about("depth", units="m")),
        "subregion": (place, np.where(grid.sea, grid.subregion + 1, 0).astype(np.int16), flags),
    }
    for name in TEMPERATURES if grid.has_temperature else ():
        variables[name] = (seasons, getattr(grid, name), about(name, units="degC"))
    coordinates = {
        "latitude": ("latitude", grid.latitude, about("latitude", units="degrees_north")),
        "longitude": ("longitude", grid.longitude, about("longitude", units="degrees_east")),
        "month": ("month", np.arange(1, MONTHS + 1, dtype=np.int32), {"long_name": "Month"}),
    }
    attributes = {
        "Conventions": "CF-1.9",
        "title": "Depths, subregions and temperatures of a sea",
        "source": grid.credit,
        "skebub_grid_format": FORMAT,
    }
    dataset = xr.Dataset(variables, coordinates, attributes)
    for name, edges in zip(place, (grid.latitude_edges, grid.longitude_edges), strict=True):
        if edges is not None:
            bounds = dataset[name].attrs["bounds"] = f"{name}_bounds"
            dataset[bounds] = ((name, "bound"), np.column_stack([edges[:-1], edges[1:]]))
    for variable in dataset.data_vars.values():
        variable.encoding["zlib"] = True
    return dataset


def write_grid(path: Path, grid: Grid) -> None:
    write_netcdf(path, grid_dataset(grid))


def write_grid_beside(model_path: Path, grid: Grid) -> str:
    """See that a model file has its grid next to it, and return the grid file's name. Another
    grid is never replaced, since another model may use it."""
    for number in itertools.count(1):
        path = model_path.with_name(f"{model_path.stem}.grid{f'-{number}' * (number > 1)}.nc")
        if not os.path.lexists(path):
            write_grid(path, grid)
            break
        with contextlib.suppress(InputError):
            if read_grid(path) == grid:
                break
    return path.name
