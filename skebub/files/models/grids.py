"""Grids in CF netCDF."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.errors import InputError, listing, placed
from skebub.files.disk.documents import FORMAT
from skebub.files.disk.netcdf import open_netcdf, write_netcdf
from skebub.timestepper.grid.cells import MONTHS, Grid

if TYPE_CHECKING:
    from collections.abc import Hashable

# For each variable: its CF standard name, and other names or units that it is known by.
_NAMES = {
    "latitude": ("latitude", "lat", "degrees_north"),
    "longitude": ("longitude", "lon", "degrees_east"),
    "sea": ("sea_binary_mask", "sea_mask", "mask"),
    "land": ("land_binary_mask", "land_mask"),
    "depth": ("sea_floor_depth_below_sea_surface", "sea_floor_depth_below_geoid", "bathymetry"),
    "subregion": ("region", "subregions"),
    "surface_temperature": ("sea_surface_temperature", "sst", "tos"),
    "bottom_temperature": ("sea_water_temperature_at_sea_floor", "tob"),
}
_OPTIONAL = ("sea", "land", "subregion")
_METRES = {"": 1, "m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "km": 1000}
_KELVIN = ("k", "kelvin", "degk", "degrees_k", "degree_k")
_MOST_CELLS = 4_000_000


def read_grid(path: Path) -> Grid:
    with open_netcdf(path, decode_times=False) as dataset:
        return grid_from(dataset, str(path))


def grid_from(dataset: xr.Dataset, source: str = "the grid") -> Grid:
    try:
        return _grid(dataset)
    except InputError as error:
        raise InputError(placed(error, source)) from None


def _grid(dataset: xr.Dataset) -> Grid:
    if not np.array_equal(version := dataset.attrs.get("skebub_grid_format", FORMAT), FORMAT):
        raise InputError(f"skebub_grid_format: must be {FORMAT}, not {version}; upgrade skebub")
    found = {name: each for name in _NAMES if (each := _find(dataset, name)) is not None}
    if missing := [name for name in _NAMES if name not in found and name not in _OPTIONAL]:
        raise InputError(
            "\n".join(
                f"{name}: is missing; name a variable so, or give it the standard_name "
                f"{_NAMES[name][0]}"
                for name in missing
            )
        )
    axes = [found.pop(name) for name in ("latitude", "longitude")]
    if any(each.ndim != 1 for each in axes) or axes[0].dims == axes[1].dims:
        raise InputError("latitude and longitude must each have one dimension of their own")
    if not 0 < axes[0].size * axes[1].size <= _MOST_CELLS or dataset.nbytes > limits.RESULT_BYTES:
        raise InputError(f"must have between 1 and {_MOST_CELLS:,} cells")
    (latitude, rows), (longitude, columns) = _latitudes(axes[0]), _longitudes(axes[1])
    dimensions = (axes[0].dims[0], axes[1].dims[0])
    arrays = {
        name: _values(each, name, dimensions, dataset)[..., rows[:, None], columns]
        for name, each in found.items()
    }
    depth = arrays["depth"] * _depth_factor(found["depth"])
    if "sea" in arrays or "land" in arrays:
        sea = arrays["sea"] > 0 if "sea" in arrays else arrays["land"] == 0
    elif not (sea := depth > 0).any():
        raise InputError("depth: is nowhere above 0, so the grid has no sea; depths are positive")
    numbers = arrays.get("subregion", np.zeros_like(depth))
    names = _subregions(found.get("subregion"), numbers[sea])
    positions = np.full(sea.shape, -1, np.intp)
    for position, number in enumerate(names):
        positions[sea & (numbers == number)] = position
    surface, bottom = (
        np.where(sea, arrays[name] - 273.15 * (_unit(found[name]) in _KELVIN), np.nan)
        for name in ("surface_temperature", "bottom_temperature")
    )
    credit = " ".join(str(dataset.attrs.get("source", "")).split())
    depth = np.where(sea, depth, np.nan)
    return Grid(
        latitude, longitude, sea, depth, positions, list(names.values()), surface, bottom, credit
    )


def _find(dataset: xr.Dataset, name: str) -> xr.DataArray | None:
    for wanted in (name, *_NAMES[name]):
        for key, variable in dataset.variables.items():
            marks = (key, variable.attrs.get("standard_name"), variable.attrs.get("units"))
            if wanted in (str(each).lower() for each in marks):
                if variable.dtype.kind not in "biuf":
                    raise InputError(f"{name}: must hold numbers")
                return dataset[key]
    return None


def _unit(variable: xr.DataArray) -> str:
    return str(variable.attrs.get("units", "")).strip().lower()


def _depth_factor(depth: xr.DataArray) -> float:
    if _unit(depth) not in _METRES:
        raise InputError(f"depth: must be in m or km, not {_unit(depth)!r}")
    return _METRES[_unit(depth)] * (-1 if str(depth.attrs.get("positive")).lower() == "up" else 1)


def _latitudes(axis: xr.DataArray) -> tuple[Vector, Any]:
    """Rising, and the order that makes them so."""
    degrees = axis.to_numpy().astype(float)
    order = np.argsort(degrees)
    return degrees[order], order


def _longitudes(axis: xr.DataArray) -> tuple[Vector, Any]:
    """Rising eastwards from the far side of the widest gap, which is where the grid is not."""
    given = axis.to_numpy().astype(float)
    if not np.isfinite(given).all():
        raise InputError("longitude: has a missing value")
    order = np.argsort(given % 360)
    gaps = np.diff(given[order] % 360, prepend=given[order[-1]] % 360 - 360)
    order = np.roll(order, -int(gaps.round(6).argmax()))
    west = (given[order[0]] + 180) % 360 - 180
    return west + (given[order] - given[order[0]]) % 360, order


def _values(
    variable: xr.DataArray, name: str, dimensions: tuple[Hashable, ...], dataset: xr.Dataset
) -> Vector:
    monthly = name.endswith("temperature")
    others = [each for each in variable.dims if each not in dimensions]
    variable = variable.squeeze([each for each in others if variable.sizes[each] == 1])
    others = [each for each in others if each in variable.dims]
    if not set(dimensions) <= set(variable.dims) or [variable.sizes[each] for each in others] != (
        [MONTHS] * monthly
    ):
        found = [f"{each} ({size})" for each, size in variable.sizes.items()]
        wanted = [f"{each} ({dataset.sizes[each]})" for each in dimensions]
        raise InputError(
            f"{name}: has the dimensions {listing(found) or '(none)'}, "
            f"but needs {listing(['12 months'] * monthly + wanted)}"
        )
    if monthly:
        variable = variable.isel({others[0]: _month_order(variable[others[0]], name)})
    return variable.transpose(*others, *dimensions).to_numpy().astype(float)


def _month_order(axis: xr.DataArray, name: str) -> Any:
    """January first. An axis with no dates or month numbers is taken to be in that order."""
    if " since " in _unit(axis):
        try:
            axis = xr.decode_cf(xr.Dataset({"dates": axis.variable.to_base_variable()}))["dates"]
        except (ValueError, OverflowError):  # such as a climatology's months since year 0
            return np.arange(MONTHS)
    if axis.dtype.kind == "M" or hasattr(axis.to_numpy()[0], "month"):
        months = axis.dt.month.to_numpy()
        if len(set(months)) != MONTHS:
            raise InputError(f"{name}: its dates must fall in 12 different months")
        return np.argsort(months)
    numbered = axis.dtype.kind in "iuf" and set(axis.to_numpy()) == set(range(1, MONTHS + 1))
    return np.argsort(axis.to_numpy()) if numbered else np.arange(MONTHS)


def _subregions(variable: xr.DataArray | None, in_sea: Vector) -> dict[float, str]:
    """The name of each number that a sea cell has."""
    if variable is None:
        return {0: "sea"}
    used = np.unique(in_sea[np.isfinite(in_sea)]).tolist()
    if len(used) > limits.GROUPS:
        raise InputError(f"subregion: has {len(used):,} values; the limit is {limits.GROUPS:,}")
    if "flag_meanings" not in variable.attrs:
        return {number: f"region_{number:g}" for number in used}
    names = str(variable.attrs["flag_meanings"]).split()
    numbers = np.atleast_1d(variable.attrs.get("flag_values", ())).tolist()
    if not len(numbers) == len(set(numbers)) == len(names) == len(set(names)):
        raise InputError("subregion: needs a different word in flag_meanings for each flag_values")
    if odd := [name for name in names if not re.fullmatch(r"[\w+@-]{1,200}", name)]:
        raise InputError(
            f"subregion: the name {odd[0][:40]!r} can have only letters, digits, _ and -"
        )
    return {number: name for number, name in zip(numbers, names, strict=True) if number in used}


def grid_dataset(grid: Grid) -> xr.Dataset:
    place, seasons = ("latitude", "longitude"), ("month", "latitude", "longitude")

    def about(name: str, **attributes: Any) -> dict[str, Any]:
        return {"standard_name": _NAMES[name][0], **attributes}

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
    for name in ("surface_temperature", "bottom_temperature"):
        variables[name] = (seasons, getattr(grid, name), about(name, units="degC"))
    coordinates = {
        "latitude": ("latitude", grid.latitude, about("latitude", units="degrees_north")),
        "longitude": ("longitude", grid.longitude, about("longitude", units="degrees_east")),
        "month": ("month", np.arange(1, MONTHS + 1, dtype=np.int32), {"long_name": "Month"}),
    }
    attributes = {
        "Conventions": "CF-1.8",
        "source": grid.credit,
        "skebub_grid_format": FORMAT,
    }
    dataset = xr.Dataset(variables, coordinates, attributes)
    for name in place:
        dataset[name].encoding["_FillValue"] = None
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
