"""A map of the sea, in cells of latitude and longitude."""

from __future__ import annotations

import base64
import functools
import io
import weakref
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from skebub.base import limits
from skebub.base.arrays import Indices, Mask, Vector
from skebub.base.calendar import MONTHS
from skebub.base.errors import InputError
from skebub.timestepper.grid.mesh import Mesh, edges_between, mesh_of

TEMPERATURES = ("surface_temperature", "bottom_temperature")
_DEEPEST = 12_000.0
_FINEST = 1e-7
"""In degrees, so about a centimetre."""
_COLDEST, _WARMEST = -5.0, 50.0

_by_packed: weakref.WeakValueDictionary[str, Grid] = weakref.WeakValueDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """Arrays are by latitude and longitude, which both rise. Values on land are ignored."""

    latitude: Vector
    longitude: Vector
    """In degrees east, running on past 180 or 360 where the grid crosses them."""
    sea: Mask
    depth: Vector
    subregion: Indices
    """The position of each cell's subregion in `subregions`."""
    subregions: Sequence[str]
    surface_temperature: Vector
    """By month first. Both are NaN throughout if there are no temperatures."""
    bottom_temperature: Vector
    credit: str = ""
    latitude_edges: Vector | None = None
    """Only where the cells do not meet halfway between their centres."""
    longitude_edges: Vector | None = None

    def __post_init__(self) -> None:
        if mistakes := list(self._shape_mistakes()) or list(self._value_mistakes()):
            raise InputError("\n".join(mistakes))

    @property
    def has_temperature(self) -> bool:
        return not all(np.isnan(getattr(self, name)).all() for name in TEMPERATURES)

    @property
    def edges(self) -> tuple[Vector, Vector]:
        """Of the rows and of the columns."""
        north, east = self.latitude_edges, self.longitude_edges
        return (
            edges_between(self.latitude) if north is None else north,
            edges_between(self.longitude) if east is None else east,
        )

    def with_edges(self, north: Vector, east: Vector) -> Grid:
        rows, columns = (
            None if np.allclose(given, usual, rtol=0, atol=1e-4) else given
            for given, usual in zip((north, east), self.edges, strict=True)
        )
        return replace(self, latitude_edges=rows, longitude_edges=columns)

    @functools.cached_property
    def mesh(self) -> Mesh:
        return mesh_of(self.latitude, self.longitude, self.edges, self.sea)

    def on_map(self, values: Vector) -> Vector:
        """Values whose last axis is the sea cells, by latitude and longitude. Land is NaN."""
        spread = np.full((*values.shape[:-1], *self.sea.shape), np.nan)
        spread[..., self.sea] = values
        return spread

    @functools.cached_property
    def packed(self) -> str:
        """The whole grid as text, for a saved result to carry."""
        file = io.BytesIO()
        arrays = {each.name: getattr(self, each.name) for each in fields(self)}
        np.savez_compressed(file, **{name: a for name, a in arrays.items() if a is not None})
        text = base64.b64encode(file.getvalue()).decode()
        _by_packed[text] = self
        return text

    @classmethod
    def unpack(cls, text: str) -> Grid:
        """A grid that is still in use comes back as itself, with all that was computed for it."""
        if (known := _by_packed.get(text)) is not None:
            return known
        try:
            with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as file:
                if sum(each.file_size for each in file.zip.infolist()) > limits.RESULT_BYTES:
                    raise ValueError
                names = (f.name for f in fields(cls) if f.default is not None or f.name in file)
                arrays: dict[str, Any] = {name: file[name] for name in names}
        except (ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error):
            raise InputError("is damaged") from None
        words = {name: arrays[name].tolist() for name in ("subregions", "credit")}
        grid = _by_packed[text] = cls(**arrays | words)
        return grid

    def __eq__(self, other: object) -> bool:
        def same(name: str) -> bool:
            ours, theirs = (np.asarray(getattr(each, name)) for each in (self, other))
            return np.array_equal(ours, theirs, ours.dtype.kind == theirs.dtype.kind == "f")

        return self is other or (
            isinstance(other, Grid) and all(same(f.name) for f in fields(self))
        )

    def __hash__(self) -> int:
        return hash((self.sea.shape, self.sea.tobytes()))

    def __repr__(self) -> str:
        rows, columns = self.sea.shape
        return f"<grid of {rows}×{columns} cells, {self.sea.sum():,} of them sea>"

    def _shape_mistakes(self) -> Iterator[str]:
        shape = (len(self.latitude), len(self.longitude))
        wanted = dict.fromkeys(("sea", "depth", "subregion"), shape)
        seasonal = dict.fromkeys(TEMPERATURES, (MONTHS, *shape))
        for name, expected in (*wanted.items(), *seasonal.items()):
            if (found := getattr(self, name).shape) != expected:
                sizes = ("×".join(map(str, each)) for each in (found, expected))
                yield "{}: has {} values, but the grid needs {}".format(name, *sizes)
        for name in ("latitude", "longitude"):
            values = getattr(self, name)
            if not (np.isfinite(values).all() and (np.diff(values) > 0).all()):
                yield f"{name}: must be numbers that run one way, with none twice"
            elif (np.diff(values) < _FINEST).any():
                yield f"{name}: its cells must be at least {_FINEST:g}° apart"
            edges = getattr(self, f"{name}_edges")
            if edges is not None and not (
                edges.shape == (len(values) + 1,) and (np.diff(edges) > 0).all()
            ):
                yield f"{name}: its cells' edges must rise, one more than there are cells"
        if (np.abs(self.latitude) > 90).any():
            yield "latitude: must be in degrees, between -90 and 90"
        if len(self.longitude) and np.ptp(self.longitude) >= 360:
            yield "longitude: must be in degrees, and go round the Earth at most once"

    def _value_mistakes(self) -> Iterator[str]:
        if not self.sea.any():
            yield "sea: the grid has no sea cell"
        yield from self._outside("depth", self.depth, 0, _DEEPEST, "m")
        for name in TEMPERATURES if self.has_temperature else ():
            yield from self._outside(name, getattr(self, name), _COLDEST, _WARMEST, "°C")
        if (bad := self.sea & ~np.isin(self.subregion, range(len(self.subregions)))).any():
            yield f"subregion: is missing or has no name {self._where(bad)}"

    def _outside(
        self, name: str, values: Vector, low: float, high: float, unit: str
    ) -> Iterator[str]:
        if (missing := self.sea & np.isnan(values)).any():
            yield f"{name}: is missing {self._where(missing)}"
        if (bad := self.sea & ((values <= low) | (values > high))).any():
            yield (
                f"{name}: must be over {low:g} and at most {high:g} {unit}, "
                f"but is {values[bad][0]:g} {self._where(bad)}"
            )

    def _where(self, bad: Mask) -> str:
        *month, row, column = np.argwhere(bad)[0]
        others = int(bad.reshape(-1, *self.sea.shape).any(axis=0).sum()) - 1
        return (
            f"in the sea cell at {position(self.latitude[row], self.longitude[column])}"
            + "".join(f", in month {each + 1}" for each in month)
            + (f", and in {others:,} more" if others else "")
        )


def position(latitude: float, longitude: float) -> str:
    return f"{latitude_label(latitude)} {longitude_label(longitude)}"


def latitude_label(degrees: float) -> str:
    return f"{abs(degrees):g}°{'S' if degrees < 0 else 'N'}"


def longitude_label(degrees: float) -> str:
    east = (degrees + 180) % 360 - 180
    return f"{abs(east):g}°{'' if east in (0, -180) else 'W' if east < 0 else 'E'}"
