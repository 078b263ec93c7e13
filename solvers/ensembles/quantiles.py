"""Quantiles of many cells over any number of members, in memory that does not grow.

The first members are kept whole. They fix each cell's bins, and the rest are only counted. Counts
add up exactly and in any order, so the result cannot depend on how the work was divided.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from skebub.base.arrays import Vector
from skebub.symbolic.machine import kernel

Words = NDArray[np.int64]
"""The bits of numbers that are not negative. They rise like the logarithm, and cost nothing."""

# From a cell's centre, bins double in width every 64, out to 1023 times its scale on each side.
_SHIFT, _SIDE = 52 - 6, 10 * 64
_OCTAVE, _ONE = 1 << 52, 1023 << 52
_BINS = 2 * _SIDE + 1
_REACH = (_ONE + (np.arange(_SIDE) << _SHIFT)).view(float) - 1
_EDGES = np.concatenate([[-np.inf], -_REACH[::-1], _REACH, [np.inf]])


def _words(values: Vector) -> Words:
    return (values + 0.0).view(np.int64)  # the sum turns −0 into 0


@dataclass(frozen=True)
class Sample:
    """Every value, as cell × member. Its quantiles are exact."""

    values: Vector

    def __add__(self, other: Self) -> "Sample":
        return Sample(np.hstack([self.values, other.values]))

    def quantiles(self, levels: Sequence[float]) -> tuple[Vector, Vector]:
        """Level × cell, as numpy's are defined, and the most that each can be out by."""
        lower, upper, weight = _ranks(levels, self.values.shape[1])
        ordered = np.sort(self.values).T
        found = ordered[lower] + weight * (ordered[upper] - ordered[lower])
        return found, np.zeros_like(found)

    def binned(self) -> "Histogram":
        ordered = np.sort(_words(self.values)) if self.values.size else _no_words(self.values)
        least, low, centre, high, most = (
            ordered[:, (ordered.shape[1] - 1) * quarter // 4] for quarter in range(5)
        )
        # Where most members agree, the bins must still reach those that do not.
        reach = np.where(most > least, np.minimum(most - least, 16 * _OCTAVE), 16 * _OCTAVE)
        histogram = Histogram.empty(centre.copy(), np.maximum((high - low) / 2, reach / 512))
        histogram.add(self.values)
        return histogram


def _no_words(values: Vector) -> Words:
    return np.full((len(values), 1), _ONE)


@dataclass(frozen=True)
class Histogram:
    centre: Words
    scale: Vector
    counts: NDArray[np.uint32]
    """Cell × bin. The middle bin is for the centre's value alone."""
    least: Words
    most: Words

    @classmethod
    def empty(cls, centre: Words, scale: Vector) -> Self:
        counts = np.zeros((len(centre), _BINS), np.uint32)
        least = np.full_like(centre, np.iinfo(np.int64).max)
        return cls(centre, scale, counts, least, np.zeros_like(centre))

    def add(self, values: Vector) -> None:
        """Count some members, given as cell × member."""
        _counter()(
            np.ascontiguousarray(values),
            self.centre,
            self.scale,
            self.counts,
            self.least,
            self.most,
        )

    def __add__(self, other: Self) -> "Histogram":
        least, most = np.minimum(self.least, other.least), np.maximum(self.most, other.most)
        return Histogram(self.centre, self.scale, self.counts + other.counts, least, most)

    def quantiles(self, levels: Sequence[float]) -> tuple[Vector, Vector]:
        """Level × cell, and the most that each can be out by."""
        running = self.counts.cumsum(axis=1, dtype=np.uint32)
        lower, upper, weight = _ranks(levels, int(running[0, -1]))
        below, above = (np.array([self._ranked(running, r) for r in rs]) for rs in (lower, upper))
        between = below + weight[:, None] * (above - below)
        return between[:, 0], between[:, 1]

    def _ranked(self, running: NDArray[np.uint32], rank: int) -> tuple[Vector, Vector]:
        """One rank's value, if each bin's members are evenly spread, and its greatest error."""
        cells, bins = np.arange(len(running)), (running > np.uint32(rank)).argmax(axis=1)
        low, high = (self._value(_EDGES[bins + side]) for side in (0, 1))
        held = self.counts[cells, bins]
        value = low + (high - low) * ((rank + 0.5 - (running[cells, bins] - held)) / held)
        return value, np.maximum(value - low, high - value)

    def _value(self, distance: Vector) -> Vector:
        ends = self.least - self.centre, self.most - self.centre
        offset = np.clip(distance * self.scale, *ends).astype(np.int64)
        value: Vector = (self.centre + np.clip(offset, *ends)).view(float)
        return value


def _ranks(levels: Sequence[float], count: int) -> tuple[Words, Words, Vector]:
    position = np.array(levels) * (count - 1)
    lower = np.floor(position).astype(np.int64)
    return lower, np.minimum(lower + 1, count - 1), (position - lower)[:, None]


def _count(values: Vector, centre: Any, scale: Any, counts: Any, least: Any, most: Any) -> None:
    for cell in range(len(values)):
        middle, per_word = centre[cell], 1 / scale[cell]
        lowest, highest = least[cell], most[cell]
        for member in range(values.shape[1]):
            word = np.float64(values[cell, member] + 0.0).view(np.int64)
            lowest, highest = min(lowest, word), max(highest, word)
            distance = np.float64(abs(word - middle) * per_word + 1).view(np.int64)
            steps = min(int(distance - _ONE) >> _SHIFT, _SIDE - 1) + 1
            counts[cell, np.uint64(_SIDE + steps * np.sign(word - middle))] += 1
        least[cell], most[cell] = lowest, highest


@functools.cache
def _counter() -> Any:
    """Made on first use: by then, loading the kernels has found numba a folder to cache in."""
    return kernel(_count)
