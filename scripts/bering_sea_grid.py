"""Derive skebub/bundled/bering-sea.grid.nc from NOAA's relief and temperatures.

    apt-get install ferret-datasets
    python -m scripts.bering_sea_grid [FOLDER]

FOLDER holds etopo5.cdf and ocean_atlas_subset.nc.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import ndimage

from skebub import bundled
from skebub.files.models.grids import write_grid
from skebub.timestepper.grid.cells import Grid

CREDIT = (
    "Depths from ETOPO5 (NOAA National Geophysical Data Center) and monthly temperatures from the "
    "World Ocean Atlas (NOAA National Oceanographic Data Center), both as distributed with NOAA "
    "PMEL's Ferret. Below 1,000 m the bottom temperature is that at 1,000 m."
)
SIZE = 24
SOUTH, WEST, HEIGHT, WIDTH = 53.0, 179.0, 0.5, 1.0
LATITUDE = SOUTH + HEIGHT * (np.arange(SIZE) + 0.5)
LONGITUDE = WEST + WIDTH * (np.arange(SIZE) + 0.5)
# The Aleutian arc and the Alaska Peninsula. South of them lies the Pacific, which is left out.
ARC = {188.0: 52.3, 191.0: 52.9, 193.5: 53.8, 196.0: 54.7, 199.0: 55.7, 201.0: 56.5, 203.0: 57.5}


def sea_depths(folder: Path) -> np.ndarray:
    """The mean depth of each cell that is mostly water, and NaN elsewhere."""
    with xr.open_dataset(folder / "etopo5.cdf") as relief:
        # Each cell holds 6 by 12 of the relief's points, which lie 5 minutes apart.
        row, column = round(12 * (SOUTH + 90)), round(12 * WEST)
        heights = relief["ROSE"][row : row + 6 * SIZE, column : column + 12 * SIZE].to_numpy()
    depths = -heights.astype(float).reshape(SIZE, 6, SIZE, 12)
    water = depths > 0
    mean = (depths * water).sum(axis=(1, 3)) / np.maximum(water.sum(axis=(1, 3)), 1)
    sea = water.mean(axis=(1, 3)) > 0.5
    sea &= LATITUDE[:, None] > np.interp(LONGITUDE, list(ARC), list(ARC.values()))
    pieces, _ = ndimage.label(sea)
    return np.where(pieces == np.bincount(pieces[sea]).argmax(), mean.round(), np.nan)


def temperatures(folder: Path, depth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with xr.open_dataset(folder / "ocean_atlas_subset.nc", decode_times=False) as atlas:
        coarse = atlas["TEMP"].sel(YAX_SUBSET=slice(50, 68), XAX_SUBSET=slice(174, 208)).load()
    # The atlas has gaps on coasts and under the sea floor. A gap takes the value above it, which
    # keeps the shelf's cold bottom water, or at the surface the nearest one.
    values = coarse.to_numpy()
    for month in values:
        nearest = ndimage.distance_transform_edt(
            np.isnan(month[0]), return_distances=False, return_indices=True
        )
        month[:] = month[:, *nearest]
        for above, level in itertools.pairwise(month):
            level[:] = np.where(np.isnan(level), above, level)
    fine = coarse.copy(data=values).interp(YAX_SUBSET=LATITUDE, XAX_SUBSET=LONGITUDE)
    floor = xr.DataArray(np.nan_to_num(depth).clip(0, 1000), dims=("YAX_SUBSET", "XAX_SUBSET"))
    layers = fine.isel(ZAXLEVIT19=0), fine.interp(ZAXLEVIT19=floor)
    surface, bottom = (np.where(depth > 0, each.round(2), np.nan) for each in layers)
    return surface, bottom


def subregions(depth: np.ndarray) -> dict[str, np.ndarray]:
    """A cell belongs to the first that it fits."""
    latitude, longitude = np.meshgrid(LATITUDE, LONGITUDE, indexing="ij")
    return {
        "basin": depth > 2000,
        "slope": depth > 200,
        "northern_shelf": latitude > 61,
        "bristol_bay": (longitude > 198) & (latitude < 59),
        "outer_shelf": depth > 100,
        "middle_shelf": depth > 50,
        "inner_shelf": depth > 0,
    }


def main(folder: Path) -> None:
    depth = sea_depths(folder)
    regions = subregions(depth)
    number = np.argmax(list(regions.values()), axis=0)
    layers = temperatures(folder, depth)
    grid = Grid(LATITUDE, LONGITUDE, depth > 0, depth, number, list(regions), *layers, CREDIT)
    write_grid(Path(bundled.__file__).with_name("bering-sea.grid.nc"), grid)
    print(grid, f"{grid.mesh.area.sum():,.0f} km²")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/ferret-vis/data"))
