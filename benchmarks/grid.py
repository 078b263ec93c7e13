"""Models on a grid: the cell's month against C, two cores, scaling, and the Bering Sea."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np

import skebub
from benchmarks.timing import best_times, command, report
from benchmarks.yardstick import skebub_in_c
from skebub.files.models.grids import grid_dataset
from skebub.timestepper.models.dynumes_1983 import Dynumes1983
from tests.support.grids import flat_grid

CELLS = 240 * 240


def feeding(model, threads):
    """A job that runs a year of feeding and growth in every cell, without migration."""
    annual_map = model.annual_map()
    annual_map.threads = threads
    sea = annual_map.sea()

    def job():
        with sea:
            for month in range(1, 13):
                sea.feed(month)

    sea.state = annual_map.start[None]
    sea.advance()
    return job


def georges_bank():
    return skebub.load("georges-bank").with_values({"compensation": 1})


def georges_bank_in_cells():
    return skebub.spread(georges_bank(), grid_dataset(flat_grid(240, step=0.25)), diffusion=0)


def against_c():
    """The same web and compensation as the C month, in 240×240 cells."""
    spread, years, in_c = georges_bank_in_cells(), 10_000, skebub_in_c(georges_bank())
    data = spread.adjusted({"temperature": None, "acclimation": None}).to_dict()
    for name, model in (("SKEBUB", spread), ("DYNUMES", Dynumes1983.from_dict(data))):
        jobs = lambda: in_c(years), feeding(model, 1), feeding(model, 2)
        c, one, two = best_times(*jobs, clock=time.perf_counter)
        report(f"{name} feeding and growth: ns a cell and month", 1e9 * one / CELLS / 12)
        report("  speed over the C month, on one core", c / years / (one / CELLS), at_least=2)
        report("  speed on two cores over one", one / two, at_least=1.6)


def tiled(grid, times):
    """The Bering Sea, mirrored into a sea of that many times its width and height. The cells are
    laid on the equator, and keep one size."""

    def tile(values):
        more = [(0, 0)] * (values.ndim - 2) + [(0, 24 * (times - 1))] * 2
        return np.pad(values, more, "symmetric")

    return on_axes(grid, flat_grid(24 * times, step=0.25), tile)


def refined(grid, times):
    """The same sea in cells that many times finer."""
    axes = flat_grid(24 * times, step=0.25 / times)
    return on_axes(grid, axes, lambda values: values.repeat(times, -1).repeat(times, -2))


def on_axes(grid, axes, enlarge):
    names = ("sea", "depth", "subregion", "surface_temperature", "bottom_temperature")
    arrays = {name: enlarge(getattr(grid, name)) for name in names}
    return replace(grid, latitude=axes.latitude, longitude=axes.longitude, **arrays)


def year_cost(model, grid):
    """Seconds to build the map, seconds for a year on one core, and bytes: each for a sea cell."""
    tracemalloc.start()
    began = time.perf_counter()
    annual_map = model.model_copy(update={"grid": grid}).annual_map()
    building = time.perf_counter() - began
    annual_map.threads = 1
    annual_map.run(annual_map.start, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    (year,) = best_times(lambda: annual_map.run(annual_map.start, 1), rounds=2)
    return np.array([building, year, peak]) / grid.sea.sum()


def scaling():
    model = skebub.load("bering-sea")
    # Cells half as wide keep the large grid near the equator. Movement is scaled to match.
    scales = {"migration_speed": 0.5, "homing_speed": 0.5, "thermal_speed": 0.5, "diffusion": 0.25}
    model = model.with_values(
        {
            name: value * scales[field]
            for name, value in model.parameters.items()
            if (field := name.partition(".")[2]) in scales
        }
    )
    model.annual_map().step(model.annual_map().start)
    small = year_cost(model, tiled(model.grid, 1))
    report("24×24: microseconds a cell and year", 1e6 * small[1])
    report("24×24: kB a cell", small[2] / 1e3)
    for times in (3, 10):
        costs = year_cost(model, tiled(model.grid, times)) / small
        for what, ratio in zip(("building", "a year", "memory"), costs, strict=True):
            report(f"{24 * times}×{24 * times}: {what}, a cell, over 24×24", ratio, at_most=1.5)
    finer = year_cost(model, refined(model.grid, 3)) / small
    report("72×72 over the same sea, so with more sub-steps: a year, a cell", finer[1])


def commands():
    for arguments, target in (("run bering-sea --years 100", 10), ("equilibrium bering-sea", 20)):
        (seconds,) = best_times(command(*arguments.split()), rounds=1)
        report(f"skebub {arguments}: seconds", seconds, at_most=target)


def main() -> None:
    against_c()
    scaling()
    commands()
