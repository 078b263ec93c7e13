"""A map's cells along latitude or longitude, and values carried from one map to another."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.sparse

from skebub.base.arrays import Indices, Vector
from skebub.base.errors import InputError
from skebub.timestepper.grid.mesh import edges_between

_ROUNDING = 1e-4
"""In degrees: what single precision leaves of a longitude."""


@dataclass(frozen=True)
class Axis:
    name: str
    centres: Vector
    """Rising. Longitudes run eastwards from the far side of the widest gap, where no cell is."""
    edges: Vector
    order: Indices
    """Where each cell stands in its file."""

    @classmethod
    def of(cls, name: str, given: Vector, bounds: Vector | None = None) -> Self:
        """Bounds count only if each cell's meet the next one's, as a thinned map's do not."""
        if not (given.size and np.isfinite(given).all()):
            raise InputError(f"{name}: has a missing value")
        if np.abs(given).max() > (90 + _ROUNDING if name == "latitude" else 720):
            raise InputError(
                f"{name}: must be in degrees, but reaches {given[np.abs(given).argmax()]:g}; "
                "a projected map must first be put on latitude and longitude"
            )
        if name == "latitude":
            centres = given[order := np.argsort(given)]
        else:
            centres, order = _eastwards(given)
        if not (np.diff(centres) > 0).all():
            raise InputError(f"{name}: must be numbers that run one way, with none twice")
        edges = edges_between(centres)
        if bounds is not None:
            reach = np.sort((bounds[order] - given[order, None] + 180) % 360 - 180)
            low, high = centres + reach.T
            inside = (reach[:, 0] <= 0) & (reach[:, 1] >= 0) & (low < high)
            if inside.all() and np.allclose(low[1:], high[:-1], rtol=0, atol=_ROUNDING):
                edges = np.append(low, high[-1])
        return cls(name, centres, edges, order)

    @property
    def step(self) -> float:
        return float(np.median(np.diff(self.edges)))

    def same_as(self, other: Axis) -> bool:
        return len(self.centres) == len(other.centres) and bool(
            np.abs((self.centres - other.centres + 180) % 360 - 180).max() < _ROUNDING
        )

    def holding(self, places: Vector) -> Indices:
        """The cell that each place lies in, or −1."""
        if self.name == "longitude":
            places = self.edges[0] + (places - self.edges[0]) % 360
        cells = np.searchsorted(self.edges, places, side="right") - 1
        return np.where(cells < len(self.centres), cells, -1)

    def within(self, other: Axis) -> Axis | None:
        """The cells whose centres the other axis covers, if there are any."""
        kept = other.holding(self.centres) >= 0
        if kept.all() or not kept.any():
            return self if kept.any() else None
        bounds = np.column_stack([self.edges[:-1], self.edges[1:]])
        return Axis.of(self.name, self.centres[kept], bounds[kept])

    def coarsened(self, degrees: float) -> Axis:
        """Whole numbers of cells joined, to come as near to a size as they can."""
        joined = int(np.clip(np.round(degrees / self.step), 1, len(self.centres)))
        if joined == 1:
            return self
        edges = np.append(self.edges[:-1:joined], self.edges[-1])
        return Axis(self.name, (edges[:-1] + edges[1:]) / 2, edges, np.arange(len(edges) - 1))


def _eastwards(given: Vector) -> tuple[Vector, Indices]:
    repeats = len(given) > 1 and abs(abs(given[-1] - given[0]) - 360) < _ROUNDING
    east = given[: len(given) - repeats] % 360  # a map of the Earth may end as it begins
    order = np.argsort(east)
    gaps = np.diff(east[order], prepend=east[order[-1]] - 360)
    order = np.roll(order, -int(gaps.round(6).argmax()))
    west = (given[order[0]] + 180) % 360 - 180
    return west + (given[order] - given[order[0]]) % 360, order


Cells = tuple[Axis, Axis]
"""Latitude and longitude."""


class Resampling:
    """Gives each new cell the mean of the old cells whose centres lie in it, and of the one that
    its own centre lies in. Labels cannot be averaged, so they come from that last one alone."""

    def __init__(self, old: Cells, new: Cells, *, labels: bool) -> None:
        self.window: list[slice] = []
        """The rows and the columns of the file that are needed."""
        self._weights = []
        for source, target in zip(old, new, strict=True):
            pairs = [(np.arange(len(target.centres)), source.holding(target.centres))]
            if not labels:
                pairs.append((target.holding(source.centres), np.arange(len(source.centres))))
            both = np.concatenate(pairs, axis=1)
            rows, cells = np.unique(both[:, (both >= 0).all(axis=0)], axis=1)
            columns = source.order[cells]
            first, last = columns.min(), columns.max()
            self.window.append(slice(first, last + 1))
            shape = (len(target.centres), last + 1 - first)
            entries = (np.ones(len(rows)), (rows, columns - first))
            self._weights.append(scipy.sparse.csr_array(entries, shape))

    @property
    def size(self) -> int:
        rows, columns = (int(each.stop - each.start) for each in self.window)
        return rows * columns

    def __call__(self, values: Vector) -> Vector:
        """From the window's values. Missing ones are left out of the means."""
        (rows, columns), known = self._weights, np.isfinite(values)
        total, count = (rows @ each @ columns.T for each in (np.where(known, values, 0), known))
        return np.asarray(total / np.where(count > 0, count, np.nan))
