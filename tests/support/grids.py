"""Made-up grids for tests and benchmarks."""

import numpy as np

from skebub.files.models.grids import grid_dataset
from skebub.timestepper.grid.cells import Grid


def flat_grid(rows, columns=None, *, step=0.5, latitude=0.0):
    """All sea, 100 m deep and 8 °C, centred on a latitude."""
    shape = (rows, columns or rows)
    north, east = (step * (np.arange(count) - (count - 1) / 2) for count in shape)
    warmth = np.full((12, *shape), 8.0)
    sea, region = np.ones(shape, bool), np.zeros(shape, np.intp)
    return Grid(latitude + north, east, sea, np.full(shape, 100.0), region, ["sea"], warmth, warmth)


def rough_grid(seed=0, rows=6, columns=7):
    """Across the date line, with islands, uneven cells, two subregions and random water."""
    rng = np.random.default_rng(seed)
    shape = (rows, columns)
    sea = rng.random(shape) < 0.8
    sea[0, :2] = sea[-1, -2:] = True
    depth = 10 ** rng.uniform(1, 3.5, shape)
    depth[0, 0] = 100
    region = np.broadcast_to(np.arange(columns) >= columns // 2, shape).astype(np.intp)
    return Grid(
        50 + np.cumsum(rng.uniform(0.3, 0.7, rows)).round(2),
        177 + np.cumsum(rng.integers(3, 6, columns) / 4),
        sea,
        np.where(sea, depth, np.nan),
        np.where(sea, region, -1),
        ["west", "east"],
        *np.where(sea, rng.uniform(-1, 12, (2, 12, *shape)), np.nan),
    )


def rough_dataset(seed=0):
    return grid_dataset(rough_grid(seed))
