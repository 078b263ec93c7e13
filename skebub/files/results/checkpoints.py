"""An unfinished job on disk: what its finished blocks gave, and the inputs that they are of."""

import hashlib
import json
import logging
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from skebub.base import limits
from skebub.base.errors import InputError, listing
from skebub.files.disk.atomic import replacing
from skebub.files.disk.documents import FORMAT, check_format
from skebub.files.results.results import to_json
from skebub.solvers.ensembles.global_sensitivity import Solved
from skebub.solvers.ensembles.quantiles import Histogram, Sample
from skebub.solvers.ensembles.tally import EXACT_MEMBERS, Job, Tally

_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, MemoryError)
_Done = TypeVar("_Done")
_Content = dict[str, Any]


class Checkpoint(ABC, Generic[_Done]):
    def __init__(self, path: Path, inputs: Mapping[str, Any]) -> None:
        if path.suffix != ".npz":
            raise InputError(f"{path}: a checkpoint's name must end in .npz")
        self.path = path
        self._inputs = {
            name: hashlib.sha256(to_json(value).encode()).hexdigest()
            for name, value in inputs.items()
        }

    def write(self, done: _Done) -> None:
        about, arrays = self._pack(done)
        about = {"format": FORMAT, "inputs": self._inputs, **about}
        with replacing(self.path) as draft:
            np.savez(draft, about=to_json(about), **arrays)

    def read(self, empty: _Done) -> _Done:
        """What the file holds. If there is none, it is made now, to find out that it can be."""
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                return self._unpack(self._about(saved), saved, empty)
        except FileNotFoundError:
            self.write(empty)
            return empty
        except InputError:
            raise
        except (*_DAMAGE, RuntimeError, zipfile.BadZipFile) as error:
            cause = getattr(error, "strerror", None) or "it is damaged, or is not a checkpoint"
            raise InputError(
                f"{self.path}: cannot be resumed from: {cause}; delete it or name another file"
            ) from None

    def _about(self, saved: Any) -> _Content:
        _require(sum(each.file_size for each in saved.zip.infolist()) <= limits.RESULT_BYTES)
        about: _Content = json.loads(str(saved["about"]))
        check_format(about["format"], str(self.path))
        theirs = about["inputs"]
        other = [n for n in {**self._inputs, **theirs} if self._inputs.get(n) != theirs.get(n)]
        if other == ["skebub_version"]:
            logging.getLogger("skebub").warning(
                "Warning: %s holds members that another version of skebub ran. They keep that "
                "version's numbers; delete the file to run them again.",
                self.path,
            )
        elif other:
            raise InputError(
                f"{self.path}: is the checkpoint of a job that differs in its "
                f"{listing(other)}; repeat that one exactly, delete the file, or name another"
            )
        return about

    @abstractmethod
    def _pack(self, done: _Done) -> tuple[_Content, _Content]:
        """What is kept as JSON, and what as arrays."""

    @abstractmethod
    def _unpack(self, about: _Content, saved: Any, empty: _Done) -> _Done: ...


class EquilibriaCheckpoint(Checkpoint[Solved]):
    def _pack(self, done: Solved) -> tuple[_Content, _Content]:
        return {}, {"done": done.done, "biomass": done.biomass[done.done]}

    def _unpack(self, about: _Content, saved: Any, empty: Solved) -> Solved:
        done, biomass = saved["done"], saved["biomass"]
        _require((done.shape, done.dtype) == (empty.done.shape, empty.done.dtype))
        _require((biomass.shape, biomass.dtype) == (empty.biomass[done].shape, float))
        return empty.with_rows(np.flatnonzero(done), biomass)


class EnsembleCheckpoint(Checkpoint[Tally]):
    def __init__(self, path: Path, inputs: Mapping[str, Any], job: Job) -> None:
        super().__init__(path, inputs)
        self._job = job

    def _pack(self, done: Tally) -> tuple[_Content, _Content]:
        about = {"done": [(each.start, each.stop) for each in done.done], "failures": done.failures}
        cells = {f"cells.{name}": each for name, each in vars(done.cells).items()}
        return about, done.counts | cells

    def _unpack(self, about: _Content, saved: Any, empty: Tally) -> Tally:
        kind = Sample if "cells.values" in saved else Histogram
        tally = Tally(
            tuple(range(*ends) for ends in about["done"]),
            {name: saved[name] for name in empty.counts},
            tuple(map(int, about["failures"])),
            kind(*(saved[f"cells.{each.name}"] for each in fields(kind))),
        )
        _check_whole(tally, empty, self._job)
        return tally


def _check_whole(tally: Tally, empty: Tally, job: Job) -> None:
    """The archive's checksums catch accidents. This catches a file that was put together wrong."""
    ends = [end for each in tally.done for end in (each.start, each.stop)]
    _require(ends == sorted(set(ends)) and all(0 <= end <= job.size for end in ends))
    _require(all(end % job.members.width == 0 or end == job.size for end in ends))
    assert isinstance(empty.cells, Sample)
    sound = tally.members - int(tally.counts["failed"])
    model: Sample | Histogram
    if isinstance(tally.cells, Sample):
        _require(max(ends, default=0) <= EXACT_MEMBERS)
        model = Sample(np.empty((len(empty.cells.values), sound)))
    else:
        _require(not tally.gaps(EXACT_MEMBERS) and bool((tally.cells.scale > 0).all()))
        _require(bool((tally.cells.counts.sum(axis=1) == sound).all()))
        model = empty.cells.binned()
    found, expected = tally.counts | vars(tally.cells), empty.counts | vars(model)
    _require(
        all((found[n].shape, found[n].dtype) == (e.shape, e.dtype) for n, e in expected.items())
    )


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError
