"""Lay plain cells of latitude and longitude over a curvilinear grid, such as ROMS's or NEMO's."""

import numpy as np
from scipy.spatial import KDTree

from skebub.base import limits
from skebub.base.arrays import Indices, Vector
from skebub.base.errors import InputError
from skebub.files.grids.axes import Axis, Cells


def straightened(latitude: Vector, longitude: Vector) -> tuple[Cells, Indices]:
    """Square cells of the model's usual size, and for each the position of the nearest of the
    model's cells in its flattened map, or −1 outside the model."""
    # NEMO writes 0 or −1 for both where it has left out a block of land.
    left_out = (latitude == longitude) & np.isin(latitude, (0, -1))
    points = _on_sphere(np.where(left_out, np.nan, latitude), longitude)
    sides = np.full((2, *latitude.shape), np.nan)
    for axis, side in enumerate(sides):
        gaps = np.linalg.norm(np.diff(points, axis=axis), axis=-1)
        before, after = (np.insert(gaps, at, np.nan, axis) for at in (0, gaps.shape[axis]))
        side[:] = np.fmin(before, after)
    known = (sides > 0).all(axis=0)
    if not known.any():
        raise InputError("latitude and longitude must differ from cell to cell")
    step = np.degrees(np.median(np.sqrt(sides.prod(axis=0)[known])))
    norths = Axis.of("latitude", np.unique(latitude[known])).centres
    easts = Axis.of("longitude", np.unique(longitude[known].round(3) % 360)).centres
    steps = step, step / max(np.cos(np.radians(np.median(latitude[known]))), 0.1)
    counts = [np.ptp(each) // size + 1 for each, size in zip((norths, easts), steps, strict=True)]
    if np.prod(counts) > limits.MAP_CELLS:
        raise InputError(f"its curvilinear grid would take over {limits.MAP_CELLS:,} plain cells")
    north, east = (
        (each[0] + each[-1]) / 2 + size * (np.arange(count) - (count - 1) / 2)
        for each, size, count in zip((norths, easts), steps, counts, strict=True)
    )
    reach = np.hypot(*sides)[known] / 2
    places = _on_sphere(*np.meshgrid(north, east, indexing="ij"))
    distance, nearest = KDTree(points[known]).query(places, distance_upper_bound=1.1 * reach.max())
    nearest = np.minimum(nearest, len(reach) - 1)
    picks = np.where(distance <= 1.05 * reach[nearest], np.flatnonzero(known)[nearest], -1)
    return (Axis.of("latitude", north), Axis.of("longitude", east)), picks


def _on_sphere(latitude: Vector, longitude: Vector) -> Vector:
    north, east = np.radians(latitude), np.radians(longitude)
    ring = np.cos(north)
    return np.stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)], axis=-1)
