"""A run on a grid, which can be long: it reports its progress, and writes as it goes."""

from __future__ import annotations

import contextlib
import functools
import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import xarray as xr

from skebub.api.run import Recording
from skebub.api.run_summary import RunSummary
from skebub.files.map_datasets import MapFile, MapRecorder, Month
from skebub.files.suffixes import require_suffix
from skebub.timestepper import limits
from skebub.timestepper.annual_map import AnnualMap, Trajectory
from skebub.timestepper.errors import InputError
from skebub.timestepper.grid_map import GridMap
from skebub.timestepper.model import Model
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid
from skebub.timestepper.records import Vector
from skebub.timestepper.simulation import joined, run_periods
from skebub.timestepper.timeline import Period

SECONDS_BETWEEN_NOTES = 5.0
SECONDS_BETWEEN_SAVES = 30.0

_log = logging.getLogger("skebub")


def require_grid(model: Model) -> Skebub1983Grid:
    if not isinstance(model, Skebub1983Grid):
        raise InputError(f"{model.label} has one area; put it on a grid with `skebub spread`")
    return model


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


def run_on_grid(
    periods: Sequence[Period],
    build_map: Callable[[Model], AnnualMap],
    state: Vector,
    label: Callable[[Trajectory], xr.Dataset],
    recording: Recording,
    *,
    monthly: bool,
) -> xr.Dataset:
    """As `run_periods`, a year at a time. `label` makes a dataset of the years so far."""
    total, model = sum(period.years for period in periods), require_grid(periods[0].model)
    maps, checkpoint = (
        Path(each) if each else None for each in (recording.maps, recording.checkpoint)
    )
    if recording.outputs and not maps:
        raise InputError("outputs are chosen for a file of maps, and none is named")
    progress = _Progress(total)
    done: list[Trajectory] = []
    with contextlib.ExitStack() as stack:
        if maps:
            require_suffix(maps, [".nc"])
            recorder = MapRecorder(model, recording.outputs)
            file = stack.enter_context(contextlib.closing(MapFile(maps, recorder)))
            size = total * recorder.bytes_a_year / 2**20
            _log.info("Writing each month to %s: %.0f MiB before compression.", maps, size)
        for year, annual_map in _years(periods, build_map):
            start = year.cut(annual_map, state)
            running = annual_map
            if maps:
                running = annual_map.watched(functools.partial(file.add, year.first_year))
            ran = run_periods([year], lambda _, same=running: same, state, monthly=monthly)  # type: ignore[misc]
            state = ran.state
            done.append(replace(ran, state=state[:0]))
            if progress.is_time_to_save(len(done)) and checkpoint:
                RunSummary(label(replace(joined(done), state=state))).save(checkpoint)
    run = label(replace(joined(done), state=state))
    return with_biomass_maps(run, model, annual_map, start)


def _years(
    periods: Sequence[Period], build_map: Callable[[Model], AnnualMap]
) -> Iterator[tuple[Period, GridMap]]:
    for period in periods:
        annual_map = cast(GridMap, build_map(period.model))
        for later in range(period.years):
            cuts = {} if later else period.cuts
            yield Period(period.first_year + later, 1, period.model, cuts), annual_map


class _Progress:
    def __init__(self, years: int) -> None:
        self._years = years
        self._noted = self._saved = self._began = time.monotonic()

    def is_time_to_save(self, done: int) -> bool:
        """Also says how far the run has come, now and then."""
        now = time.monotonic()
        if now - self._noted >= SECONDS_BETWEEN_NOTES and done < self._years:
            left = (now - self._began) * (self._years / done - 1)
            _log.info("Year %d of %d; about %.0f s to go.", done, self._years, left)
            self._noted = now
        if due := now - self._saved >= SECONDS_BETWEEN_SAVES and done < self._years:
            self._saved = now
        return due
