"""Save and reopen."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

import xarray as xr

from skebub.api.common.datasets import Run
from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.result import Result
from skebub.api.common.run_summary import RunSummary
from skebub.files.models.models import write_model
from skebub.files.results.results import read_netcdf


def save(what: ModelLike | xr.Dataset | Result, path: str | PathLike[str]) -> None:
    """Write a model, a run or a result. The suffix chooses the format."""
    if isinstance(what, xr.Dataset | Result):
        (RunSummary(what) if isinstance(what, xr.Dataset) else what).save(path)
    else:
        write_model(as_model(what), Path(path))


def load_run(path: str | PathLike[str]) -> Run:
    """Read a run that was saved as netCDF."""
    saved = read_netcdf(Path(path))
    run = Run(saved.data_vars, saved.coords, saved.attrs)
    run.encoding = saved.encoding
    return run
