"""Work through an ensemble in blocks, keeping only counts and what the quantiles need."""

import math
import os
import socket
import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from skebub.base.arrays import Mask, Vector
from skebub.solvers.ensembles.members import Members
from skebub.solvers.ensembles.quantiles import Histogram, Sample
from skebub.solvers.ensembles.workers import Workers
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.uncertainty.ecosense import Trial

EXACT_MEMBERS = 1024
"""Up to this many are kept whole. It is a multiple of the number of lanes."""
_NAMED_FAILURES = 20
_BATCH_BLOCKS, _BATCH_VALUES = 16, 2**19
"""Members are drawn and counted several blocks of lanes at a time, as far as the cache allows."""
_FIRST_BLOCK, _MOST_A_SECOND = 256, 20_000

Counts = dict[str, NDArray[np.int64]]


@dataclass(frozen=True)
class Job:
    members: Members
    size: int
    seed: int
    shares: Vector
    limits: Vector
    """For each group, a share of its input biomass or a biomass to stay above. One of them is 0."""
    past: int = 0
    """How many of the first years are history, in which no threshold is at risk."""

    def thresholds(self, reference: Vector) -> Vector:
        """By group and member."""
        return self.shares[:, None] * reference + self.limits[:, None]

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the cells. Two courses have a third beside them: the first over the second."""
        courses, *rest = self.members.shape
        return (3 if courses == 2 else 1, *rest)


@dataclass(frozen=True)
class Tally:
    """What is known of some members. Tallies add up to the same in any order."""

    done: tuple[range, ...]
    counts: Counts
    failures: tuple[int, ...]
    """The lowest numbers among the members that failed."""
    cells: Sample | Histogram
    seconds: Counter[str] = field(default_factory=Counter)
    """Spent stepping, by each thread."""

    @classmethod
    def empty(cls, job: Job) -> Self:
        values, flags = np.zeros((*job.members.shape, 0)), np.zeros(0, bool)
        counts = _counts(job, values, values[0, 0, 0], flags, flags)
        counts |= _marked(dict.fromkeys(job.members.marks, values[0, 0, 0] > 0), flags, flags)
        return cls((), counts, (), Sample(np.zeros((math.prod(job.shape), 0))))

    @property
    def members(self) -> int:
        return sum(map(len, self.done))

    @property
    def rejected(self) -> int:
        return int(self.counts.get("rejected", 0))

    def __add__(self, other: Self) -> "Tally":
        done: list[range] = []
        for each in sorted(self.done + other.done, key=lambda each: each.start):
            joins = done and done[-1].stop == each.start
            done.append(range(done.pop().start, each.stop) if joins else each)
        return Tally(
            tuple(done),
            {name: counts + other.counts[name] for name, counts in self.counts.items()},
            tuple(sorted(self.failures + other.failures)[:_NAMED_FAILURES]),
            self.cells + other.cells,  # type: ignore[operator]  # both are of one kind
            self.seconds + other.seconds,
        )

    def gaps(self, stop: int) -> list[range]:
        starts, stops = [0, *(r.stop for r in self.done)], [*(r.start for r in self.done), stop]
        return [gap for a, b in zip(starts, stops, strict=True) if (gap := range(a, min(b, stop)))]


class _Block(NamedTuple):
    members: range
    bins: tuple[NDArray[np.int64], Vector] | None


def advance(job: Job, tally: Tally, workers: Workers, block: int | None = None) -> Iterator[Tally]:
    """The tally after each block that was still to do."""
    for stop in (min(EXACT_MEMBERS, job.size), job.size):
        if not (gaps := tally.gaps(stop)):
            continue
        if stop > EXACT_MEMBERS and isinstance(tally.cells, Sample):
            tally = replace(tally, cells=tally.cells.binned())
        cells, width = tally.cells, job.members.width
        bins = (cells.centre, cells.scale) if isinstance(cells, Histogram) else None
        size = width * math.ceil((block or _block_size(tally, gaps, workers.count)) / width)
        blocks = (
            _Block(gap[at : at + size], bins) for gap in gaps for at in range(0, len(gap), size)
        )
        for part in workers.map(_tally, job, blocks):
            tally += part
            yield tally


def _block_size(tally: Tally, gaps: list[range], workers: int) -> float:
    """A second's work, and longer when many workers' tallies must be added in that time."""
    enough: float = _FIRST_BLOCK
    if spent := tally.seconds.total():
        enough = max(1, workers / 4) * min(
            min(tally.members, EXACT_MEMBERS) / spent, _MOST_A_SECOND
        )
    elif isinstance(tally.cells, Histogram):
        enough = EXACT_MEMBERS
    return min(enough, sum(map(len, gaps)) / (2 * workers))


def _tally(job: Job, block: _Block) -> Tally:
    members, tally = job.members, Tally.empty(job)
    histogram = Histogram.empty(*block.bins) if block.bins else None
    counts, kept, seconds = tally.counts, [], 0.0
    failures: list[int] = []
    # The last lanes are filled with members past the end.
    padded = range(block.members.start, block.members.stop + -len(block.members) % members.width)
    lanes = members.width * math.prod(job.shape)
    size = members.width * min(max(_BATCH_VALUES // lanes, 1), _BATCH_BLOCKS)
    parts = [padded[at : at + size] for at in range(0, len(padded), size)]
    chances = (members.draws.chances(job.seed, each) for each in parts)
    for part, batch in zip(parts, members.batches(chances), strict=True):
        first, wanted = part.start, np.arange(part.start, part.stop) < block.members.stop
        passed = wanted & ~batch.rejected
        failed, sound = passed & batch.failed, passed & ~batch.failed
        values = batch.values if sound.all() else batch.values[..., sound]
        more = _counts(job, values, batch.reference[:, sound], failed, batch.unstable[sound])
        for name, found in (more | _marked(batch.marks, wanted, passed)).items():
            counts[name] += found
        failures += (first + np.flatnonzero(failed)).tolist()[: _NAMED_FAILURES - len(failures)]
        cells = _with_ratio(values).reshape(math.prod(job.shape), sound.sum())
        if histogram:
            histogram.add(cells)
        else:
            kept.append(cells.copy())
        seconds += batch.seconds
    thread = f"{socket.gethostname()} {os.getpid()} {threading.get_ident()}"
    gathered = histogram or Sample(np.hstack(kept))
    return Tally((block.members,), counts, tuple(failures), gathered, Counter({thread: seconds}))


def _counts(job: Job, values: Vector, reference: Vector, failed: Mask, unstable: Mask) -> Counts:
    """All but `failed` are of the members that did not fail."""
    biomass, thresholds = values[:, 0], job.thresholds(reference)
    lowest = biomass.min(axis=1)
    collapsed = (lowest < COLLAPSE_SHARE * reference) & job.members.map.dynamic[:, None]
    flags = {
        "failed": failed,
        "unstable": unstable,
        "collapsed": collapsed,
        "any_collapsed": collapsed.any(axis=1),
        "below": biomass < thresholds,
        "ever_below": biomass[:, job.past :].min(axis=1) < thresholds,
    }
    if len(values) == 2:
        flags["higher"] = values[0] > values[1]
    return _summed(flags)


def _marked(marks: dict[str, Mask], wanted: Mask, passed: Mask) -> Counts:
    """A cause of rejection is counted among the rejected, and a sign among those that passed."""
    flags = {"rejected": wanted & ~passed} if marks else {}
    for name, groups in marks.items():
        flags[name] = groups & (wanted if name in Trial.causes else passed)
        flags[f"any_{name}"] = np.asarray(flags[name].any(axis=0))
    return _summed(flags)


def _summed(flags: dict[str, Mask]) -> Counts:
    return {name: np.array(each.sum(axis=-1), np.int64) for name, each in flags.items()}


def _with_ratio(values: Vector) -> Vector:
    if len(values) == 1:
        return values
    with np.errstate(all="ignore"):
        ratio = np.where(values[0] == values[1], 1.0, values[0] / values[1])
    return np.concatenate([values, np.minimum(ratio, np.finfo(float).max)[None]])
