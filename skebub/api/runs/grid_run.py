"""A run on a grid, which can be long: it reports its progress, and writes as it goes."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import xarray as xr

from skebub.api.common.grid_datasets import require_grid, with_biomass_maps
from skebub.api.common.run_summary import RunSummary
from skebub.api.runs.recording import Recording
from skebub.base.arrays import Vector
from skebub.base.errors import InputError
from skebub.base.progress import Progress
from skebub.files.disk.suffixes import require_suffix
from skebub.files.results.map_file import MapFile
from skebub.timestepper.engine.annual_map import AnnualMap, Trajectory
from skebub.timestepper.grid.grid_map import GridMap
from skebub.timestepper.scenarios.simulation import joined, running
from skebub.timestepper.scenarios.timeline import Period
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.model_cache import for_last_model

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
    """`label` makes a dataset of the years so far."""
    model = require_grid(periods[0].model)
    years = [
        Period(period.first_year + later, 1, period.model, {} if later else period.cuts)
        for period in periods
        for later in range(period.years)
    ]
    maps, checkpoint = (
        Path(each) if each else None for each in (recording.maps, recording.checkpoint)
    )
    if recording.outputs and not maps:
        raise InputError("outputs are chosen for a file of maps, and none is named")
    progress, watcher = Progress(len(years), "years"), None

    @for_last_model
    def watched_map(model: Model) -> GridMap:
        return cast(GridMap, build_map(model)).watched(watcher)

    done: list[Trajectory] = []
    with contextlib.ExitStack() as stack:
        if maps:
            require_suffix(maps, [".nc"])
            file = stack.enter_context(MapFile(maps, model, recording.outputs, years[0].first_year))
            if recording.continuing:
                file.carry_on(cast(GridMap, build_map(model)).cell_biomass(state))
            watcher, size = file.add, len(years) * file.recorder.bytes_a_year / 2**20
            _log.info("Writing each month to %s: up to %d MiB.", maps, 1 + size)
        for start, year in running(years, watched_map, state, monthly=monthly):  # noqa: B007
            done.append(replace(year, state=state[:0]))  # a grid's states are too large to keep
            progress.note(len(done))
            unfinished = len(done) < len(years)
            if checkpoint and unfinished and progress.is_time_to_save(SECONDS_BETWEEN_SAVES):
                RunSummary(label(replace(joined(done), state=year.state))).save(checkpoint)
                progress.saved()
    run = label(replace(joined(done), state=year.state))
    return with_biomass_maps(run, model, watched_map(periods[-1].model), start)
