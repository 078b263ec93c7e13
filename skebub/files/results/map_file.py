"""A netCDF file of maps that grows as a run goes on."""

from __future__ import annotations

import contextlib
import logging
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

import netCDF4
import numpy as np

from skebub.base.arrays import Vector
from skebub.base.calendar import DAYS_A_MONTH, MONTHS
from skebub.base.errors import InputError
from skebub.files.disk.atomic import replacing
from skebub.files.disk.keeping import old_names
from skebub.files.disk.netcdf import open_netcdf, open_to_write, write_netcdf
from skebub.files.disk.protection import protecting_inputs, writing
from skebub.files.results.map_datasets import MapRecorder, Month
from skebub.timestepper.grid.cell_outputs import CELL_OUTPUTS
from skebub.timestepper.grid.grid_state import Sea
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid

_ABOUT_TIME = {"standard_name": "time", "units": "days since 0001-01-01", "calendar": "360_day"}

_log = logging.getLogger("skebub")


class MapFile:
    """Each month is on disk once it is added, so a run that is stopped leaves a readable file.

    An old file is not touched until the run has ended: till then the months go to
    NAME.unfinished.nc, where a continued run looks for them too.
    """

    def __init__(
        self, path: Path, model: Skebub1983Grid, outputs: Sequence[str] | None, first_year: int
    ) -> None:
        self.recorder = MapRecorder(model, outputs)
        writing(path := Path(os.path.realpath(path)) if path.is_symlink() else path)
        self._path, self._outputs_chosen = path, bool(outputs)
        self._unfinished = path.with_name(f"{path.stem}.unfinished{path.suffix}")
        self._draft = self._unfinished if os.path.lexists(path) else path
        self._month = MONTHS * (first_year - 1)
        self._file: netCDF4.Dataset | None = None
        self._record, self._keep_old = 0, False

    def carry_on(self, biomass: dict[str, Vector]) -> None:
        """Add to the old months, if they lead to this biomass in each group's sea cells."""
        for old in (self._unfinished, self._path):
            with contextlib.suppress(InputError, KeyError):
                if old.exists() and self._follows(old, biomass):
                    self._draft = self._unfinished
                    if old != self._draft:
                        with replacing(self._draft) as copy:
                            shutil.copyfile(old, copy)
                    with self._writing():
                        self._file = open_to_write(self._draft, "a")
                    return
        self._keep_old = os.path.lexists(self._path)

    def add(self, sea: Sea) -> None:
        month = self.recorder.month(sea)
        month["time"] = DAYS_A_MONTH * (self._month + 0.5)
        with self._writing():
            if self._file is None:
                self._file = self._begin(month)
            else:
                self._write(self._file, month)
        self._month, self._record = self._month + 1, self._record + 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._file is None:
            return
        with self._writing():
            self._file.close()
            if self._draft == self._path:
                return
            if failure:
                _log.warning(
                    "%s is as it was. This run's months are in %s", self._path, self._draft
                )
                return
            if self._keep_old:
                self._set_old_aside()
            elif self._path.exists():
                shutil.copymode(self._path, self._draft)
            self._draft.replace(self._path)

    def _follows(self, old: Path, biomass: dict[str, Vector]) -> bool:
        model = self.recorder.model
        # A fresh guard, since this output is read on purpose.
        with protecting_inputs(), open_netcdf(old, decode_times=False) as held:
            outputs = [name for name in CELL_OUTPUTS if f"cell_{name}" in held]
            (before,) = np.nonzero(held["time"].to_numpy() == DAYS_A_MONTH * (self._month - 0.5))
            if (
                len(before) != 1
                or (self._outputs_chosen and outputs != list(self.recorder.outputs))
                or held["cell_biomass"].shape[1:] != (len(model.groups), *model.grid.sea.shape)
            ):
                return False
            december = held["cell_biomass"][before[0]].sel(group=list(biomass)).to_numpy()
        if not np.allclose(december[:, model.grid.sea], list(biomass.values()), 1e-6, 1e-30):
            return False
        self.recorder, self._record = MapRecorder(model, outputs), int(before[0]) + 1
        return True

    def _begin(self, first: Month) -> netCDF4.Dataset:
        dataset = self.recorder.dataset([first], "time")
        dataset = dataset.assign_coords(time=("time", [first["time"]], _ABOUT_TIME))
        write_netcdf(self._draft, dataset, growing="time")
        return open_to_write(self._draft, "a")

    def _write(self, file: netCDF4.Dataset, month: Month) -> None:
        # A stopped run's maps go further than its last save, so some months come again.
        if self._record < len(file.dimensions["time"]) - 1 and not np.allclose(
            file["total_biomass"][self._record], month["total_biomass"], 1e-6, 0
        ):
            raise InputError(
                f"{self._path}: holds another run's maps from year {self._month // MONTHS + 1} on; "
                "choose another name"
            )
        for name, values in month.items():
            file[name][self._record] = values
        file.sync()

    def _set_old_aside(self) -> None:
        kept = next(each for each in old_names(self._path) if not os.path.lexists(each))
        self._path.rename(kept)
        _log.warning("%s held other years or outputs, which are kept as %s", self._path, kept)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:  # the netCDF library's way with a full disk
            raise InputError(f"{self._path}: cannot be written: {error}") from None
