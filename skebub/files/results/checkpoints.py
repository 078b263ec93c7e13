"""An unfinished ensemble on disk: the sum of its finished blocks, and the inputs they are of."""

import hashlib
import json
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from skebub.base import limits
from skebub.base.errors import InputError, listing
from skebub.files.disk.atomic import replacing
from skebub.files.disk.documents import FORMAT, check_format
from skebub.files.results.results import to_json
from skebub.solvers.ensembles.quantiles import Histogram, Sample
from skebub.solvers.ensembles.tally import EXACT_MEMBERS, Job, Tally

_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, MemoryError)


class Checkpoint:
    def __init__(self, path: Path, inputs: Mapping[str, Any]) -> None:
        if path.suffix != ".npz":
            raise InputError(f"{path}: a checkpoint's name must end in .npz")
        self.path = path
        self._inputs = {
            name: hashlib.sha256(to_json(value).encode()).hexdigest()
            for name, value in inputs.items()
        }

    def write(self, tally: Tally) -> None:
        about = {
            "format": FORMAT,
            "inputs": self._inputs,
            "done": [(each.start, each.stop) for each in tally.done],
            "failures": tally.failures,
        }
        cells = {f"cells.{name}": each for name, each in vars(tally.cells).items()}
        arrays: dict[str, Any] = {"about": to_json(about), **tally.counts, **cells}
        with replacing(self.path) as draft:
            np.savez(draft, **arrays)

    def read(self, job: Job) -> Tally:
        """What the file holds. If there is none, it is made now, to find out that it can be."""
        empty = Tally.empty(job)
        try:
            with self.path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
                return self._tally(saved, job, empty)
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

    def _tally(self, saved: Any, job: Job, empty: Tally) -> Tally:
        _require(sum(each.file_size for each in saved.zip.infolist()) <= limits.RESULT_BYTES)
        about = json.loads(str(saved["about"]))
        check_format(about["format"], str(self.path))
        theirs = about["inputs"]
        if other := [n for n in {**self._inputs, **theirs} if self._inputs.get(n) != theirs.get(n)]:
            raise InputError(
                f"{self.path}: is the checkpoint of an ensemble that differs in its "
                f"{listing(other)}; repeat that one exactly, delete the file, or name another"
            )
        kind = Sample if "cells.values" in saved else Histogram
        tally = Tally(
            tuple(range(*ends) for ends in about["done"]),
            {name: saved[name] for name in empty.counts},
            tuple(map(int, about["failures"])),
            kind(*(saved[f"cells.{each.name}"] for each in fields(kind))),
        )
        _check_whole(tally, empty, job)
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
