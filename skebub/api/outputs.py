"""Save, reopen and plot."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from skebub.api.result import Result
from skebub.api.run_summary import RunSummary
from skebub.files.models import write_model
from skebub.files.results import read_netcdf
from skebub.timestepper.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save(what: Model | xr.Dataset | Result, path: str | PathLike[str]) -> None:
    """Write a model, a run or a result. The suffix chooses the format."""
    if isinstance(what, Model):
        write_model(what, Path(path))
    else:
        (RunSummary(what) if isinstance(what, xr.Dataset) else what).save(path)


def load_run(path: str | PathLike[str]) -> xr.Dataset:
    """Read a run that was saved as netCDF."""
    return read_netcdf(Path(path))


def plot(run: xr.Dataset, variable: str = "biomass", *, groups: list[str] | None = None) -> Figure:
    """Plot one of a run's results, with a panel for each group: by default, the dynamic ones."""
    return RunSummary(run).plot(variable, groups)
