"""A run on a grid, which can be long: it reports its progress, and writes as it goes."""

from __future__ import annotations

import contextlib
import functools
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import xarray as xr

from skebub.api.common.grid_datasets import require_grid, with_biomass_maps
from skebub.api.common.run_summary import RunSummary
from skebub.api.runs.recording import Recording
from skebub.base.arrays import Vector
from skebub.base.errors import InputError
from skebub.files.disk.suffixes import require_suffix
from skebub.files.results.map_datasets import MapFile, MapRecorder
from skebub.timestepper.engine.annual_map import AnnualMap, Trajectory
from skebub.timestepper.grid.grid_map import GridMap
from skebub.timestepper.scenarios.simulation import joined, run_periods
from skebub.timestepper.scenarios.timeline import Period
from skebub.timestepper.schema.model import Model

SECONDS_BETWEEN_NOTES = 5.0
SECONDS_BETWEEN_SAVES = 30.0

_log = logging.getLogger("skebub")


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
