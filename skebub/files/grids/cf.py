"""Find the layers of a CF dataset. cf-xarray reads what the attributes say; where they say
nothing, the names that ocean models and atlases use are tried."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import cf_xarray  # noqa: F401  (it gives datasets their `.cf`)
import numpy as np
import xarray as xr

from skebub.base import limits
from skebub.base.errors import InputError, listing
from skebub.files.disk.documents import FORMAT
from skebub.files.grids.axes import Axis
from skebub.files.grids.dates import is_dated, months_along
from skebub.files.grids.layers import METRES, Dimensions, Layer, unit_of


class Known(NamedTuple):
    standard_names: str
    names: str


ROLES = {
    "depth": Known(
        "sea_floor_depth_below_sea_surface sea_floor_depth_below_geoid "
        "sea_floor_depth_below_mean_sea_level sea_floor_depth_below_reference_ellipsoid "
        "sea_floor_depth",
        "depth bathymetry deptho bathy bathy_metry bottom_depth depth_ocean h",
    ),
    "height": Known(
        "height_above_mean_sea_level height_above_reference_ellipsoid surface_altitude "
        "bedrock_altitude altitude height",
        "elevation altitude topo topography relief rose z",
    ),
    "sea": Known("sea_binary_mask", "sea sea_mask mask mask_rho tmask wet"),
    "land": Known("land_binary_mask", "land land_mask"),
    "subregion": Known("region", "subregion subregions region"),
    "surface_temperature": Known(
        "sea_surface_temperature sea_surface_foundation_temperature "
        "sea_surface_subskin_temperature sea_surface_skin_temperature",
        "surface_temperature sst tos analysed_sst sosstsst",
    ),
    "bottom_temperature": Known(
        "sea_water_temperature_at_sea_floor sea_water_potential_temperature_at_sea_floor",
        "bottom_temperature tob bottomt sbt",
    ),
    "temperature": Known(
        "sea_water_temperature sea_water_potential_temperature sea_water_conservative_temperature",
        "temperature thetao votemper water_temp temp t_an",
    ),
}
_AXIS_NAMES = {
    "latitude": ("latitude", "lat", "nav_lat", "lat_rho"),
    "longitude": ("longitude", "lon", "nav_lon", "lon_rho"),
}
_LEVEL_NAMES = ("depth", "lev", "z", "s_rho")


def standard_name(role: str) -> str:
    return ROLES[role].standard_names.split()[0] if role in ROLES else role


def layers_in(dataset: xr.Dataset, source: str) -> list[Layer]:
    """At most one for each role. Errors leave the source to be named by the caller."""
    if not np.array_equal(version := dataset.attrs.get("skebub_grid_format", FORMAT), FORMAT):
        raise InputError(f"skebub_grid_format: must be {FORMAT}, not {version}; upgrade skebub")
    dataset = dataset.copy()
    for variable in dataset.variables.values():  # cf-xarray takes these for granted
        for key in ("standard_name", "long_name", "units", "axis", "positive", "bounds"):
            if key in variable.attrs:
                variable.attrs[key] = str(variable.attrs[key]).strip()
    with warnings.catch_warnings(action="ignore"):  # of attributes that name absent variables
        return [_layer(role, source, dataset[key], dataset) for role, key in _roles(dataset)]


def _roles(dataset: xr.Dataset) -> Iterator[tuple[str, Hashable]]:
    """A standard name outweighs a name, so a `mask` of land is never taken for one of sea."""
    maps = [key for key, variable in dataset.variables.items() if variable.ndim >= 2]
    stated = dataset.cf.standard_names
    claimed = {
        role: [key for name in known.standard_names.split() for key in stated.get(name, ())]
        for role, known in ROLES.items()
    }
    taken = {key for keys in (*claimed.values(), stated.get("air_temperature", ())) for key in keys}
    free = {str(key).lower(): key for key in maps if key not in taken}
    for role, known in ROLES.items():
        names = known.names.split()
        # Atlases give one standard name to a field and to its statistics.
        keys = sorted(claimed[role], key=lambda key: str(key).lower() not in names)
        keys += [free[name] for name in names if name in free]
        for key in [key for key in keys if key in maps][:1]:
            yield role, key


def _layer(role: str, source: str, variable: xr.DataArray, dataset: xr.Dataset) -> Layer:
    if variable.dtype.kind not in "biuf" or not variable.size:
        raise InputError(f"{variable.name}: must hold numbers")
    north, east = (_coordinate(name, variable, dataset) for name in _AXIS_NAMES)
    place = tuple(dict.fromkeys([*north.dims, *east.dims]))
    if len(place) != 2 or not (size := math.prod(dataset.sizes[each] for each in place)) > 0:
        raise InputError("latitude and longitude must span two dimensions, as a map's do")
    others = [each for each in variable.dims if each not in place]
    if variable.size // size > limits.MAP_STEPS:
        raise InputError(f"{variable.name}: has over {limits.MAP_STEPS:,} times and levels")
    level = next((each for each in others if _is_vertical(dataset[each])), None)
    others = [each for each in others if each != level]
    longer = [each for each in others if variable.sizes[each] > 1]
    step = next(iter(longer or [each for each in others if is_dated(dataset[each])]), None)
    monthly = role.endswith("temperature")
    months = None
    if monthly and step is not None:
        months = months_along(dataset[step], _bounds(dataset[step], dataset))
    timeless = role in ("sea", "land") or not longer  # a mask's first step stands for them all
    if not set(place) <= set(variable.dims) or len(longer) > 1 or (months is None and not timeless):
        found = [f"{name} ({count})" for name, count in variable.sizes.items()]
        wanted = ["dates or 12 months"] * monthly + [f"{n} ({dataset.sizes[n]})" for n in place]
        raise InputError(
            f"{variable.name}: has the dimensions {listing(found)}, but needs {listing(wanted)}"
        )
    if north.ndim == east.ndim == 1:
        cells, picks = (_axis("latitude", north, dataset), _axis("longitude", east, dataset)), None
    else:
        from skebub.files.grids.curvilinear import straightened

        both = (
            each.transpose(*place).to_numpy().astype(float) for each in xr.broadcast(north, east)
        )
        cells, picks = straightened(*both)
    levels = [(0, 0.0)] if level is None else _levels(dataset[level])
    dimensions = Dimensions(step, level, *place)
    return Layer(role, source, variable, dimensions, cells, months, levels, picks)


def _coordinate(name: str, variable: xr.DataArray, dataset: xr.Dataset) -> xr.DataArray:
    """A staggered model has several latitudes, so the variable's own come first."""
    small = [key for key, each in dataset.variables.items() if each.ndim in (1, 2)]
    keys = [
        *dataset.set_coords(small).cf.coordinates.get(name, ()),
        *(key for key in small if str(key).lower() in _AXIS_NAMES[name]),
    ]
    found = [dataset[key] for key in keys if key in small and dataset[key].dtype.kind in "iuf"]
    if not found:
        raise InputError(
            f"{name}: is missing; name a variable so, or give it the standard_name {name}"
        )
    best = min(found, key=lambda each: (not set(each.dims) <= set(variable.dims), each.ndim))
    if not 0 < best.size <= limits.MAP_CELLS:
        raise InputError(f"{best.name}: must have between 1 and {limits.MAP_CELLS:,} values")
    if best.ndim == 1:
        return best
    for dimension in best.dims[:: -1 if name == "latitude" else 1]:
        line = best.isel({dimension: 0}, drop=True)
        if (abs(best.variable - line.variable) < 1e-4).all():
            return line
    return best


def _axis(name: str, coordinate: xr.DataArray, dataset: xr.Dataset) -> Axis:
    bounds = _bounds(coordinate, dataset)
    numbers = None if bounds is None else bounds.to_numpy().astype(float)
    return Axis.of(name, coordinate.to_numpy().astype(float), numbers)


def _bounds(axis: xr.DataArray, dataset: xr.Dataset) -> xr.DataArray | None:
    about = axis.encoding | axis.attrs
    key = str(about.get("bounds", about.get("climatology")))
    if key not in dataset.variables or axis.dims[0] not in dataset[key].dims:
        return None
    bounds = dataset[key].transpose(axis.dims[0], ...)
    return bounds if bounds.shape == (axis.size, 2) else None


def _is_vertical(axis: xr.DataArray) -> bool:
    alone = xr.Dataset(coords={axis.name: axis.variable}).cf
    named = str(axis.name).lower().startswith(_LEVEL_NAMES)
    return named or "vertical" in alone.coordinates or "Z" in alone.axes


def _levels(axis: xr.DataArray) -> list[tuple[int, float]]:
    """Depths, heights and terrain-following fractions are all least in size at the surface."""
    sizes = np.abs(axis.to_numpy().astype(float))
    if not (unit := unit_of(axis)) and str(axis.name) == "s_rho" and not (axis < 0).any():
        sizes = sizes[::-1]  # ROMS counts from the floor
    metres = METRES.get(unit, 0.0) if unit else 0.0
    return [(int(at), float(metres * sizes[at])) for at in np.argsort(sizes)]
