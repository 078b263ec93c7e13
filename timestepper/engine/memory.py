"""The memory that kernels work on: a table for each axis, in one flat array.

Kernels see named fields. Python sees numbered slots, so one indexed assignment sets a whole
state or parameter vector.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skebub.base.arrays import Indices, Vector
from skebub.timestepper.engine.blueprint import Blueprint, Parameter

Store = tuple[Vector, Indices]
"""What a kernel takes: some memory, and each axis's first slot, rows and length of column."""

_CACHE_LINE = 64
_MOST_SPARE, _MOST_REMEMBERED = 2**25, 64
_GROUP, _LINK = 1, 2
_OF_LAYOUT = {"first_link", "end_link", "prey", "present"}


class _Field(NamedTuple):
    first: int
    length: int
    """Of its column. A seasonal field has one for each month, side by side."""
    months: int
    axis: int
    kind: Any


class Layout:
    """Where the column of each field lies. With lanes, each slot is a row of them."""

    def __init__(self, dtypes: Sequence[Any], counts: Sequence[int], lanes: int = 0) -> None:
        """`counts` has the number of rows of each axis."""
        self._counts, self._row = counts, (lanes,) if lanes else ()
        self._spare: list[Vector] = []
        self._shared: dict[Layout, tuple[Indices, Indices]] = {}
        self._fields: dict[str, _Field] = {}
        self._slots: dict[tuple[str, int | None], Indices] = {}
        self._size, bounds = 0, []
        for axis, dtype in enumerate(dtypes):
            rows, length = self._extent(axis)
            for name, (kind, offset) in dtype.fields.items():
                first = self._size + offset // 8 * length
                self._fields[name] = _Field(first, length, kind.itemsize // 8, axis, kind.base)
            bounds.append((self._size, rows, length))
            self._size += dtype.itemsize // 8 * length
        self._bounds = np.array(bounds, np.int64)

    def _extent(self, axis: int) -> tuple[int, int]:
        """How many rows a table has, and the length of its columns. Were that a power of two, they
        would compete for the same places in the cache."""
        return self._counts[axis], self._counts[axis] | 1

    def _rows(self, axis: int) -> Indices:
        return np.arange(self._counts[axis])

    def __contains__(self, field: str) -> bool:
        return field in self._fields

    def slots(self, field: str, month: int | None = None) -> Indices:
        """By row. Unless a month is given, counted from 1, a seasonal field's are row × month."""
        if (field, month) not in self._slots:
            first, length, months, axis, _ = self._fields[field]
            slots = first + self._rows(axis)
            if month is None and months > 1:
                slots = slots[:, None] + length * np.arange(months)
            self._slots[field, month] = slots + ((month or 1) - 1) % months * length
        return self._slots[field, month]

    def shared_slots(self, other: "Layout") -> tuple[Indices, Indices]:
        """All the slots of the fields that another layout has too: here, and there."""
        if other not in self._shared:
            names = [name for name in self._fields if name in other and name not in _OF_LAYOUT]
            here, there = (
                np.concatenate([layout.slots(name).ravel() for name in names])
                for layout in (self, other)
            )
            self._shared[other] = here, there
        return self._shared[other]

    def zeros(self) -> Vector:
        """Fresh memory, aligned so that no vector of lanes straddles two cache lines."""
        shape = (self._size, *self._row)
        size = math.prod(shape)
        memory = np.zeros(size + _CACHE_LINE // 8)
        skip = -memory.ctypes.data % _CACHE_LINE // 8
        return memory[skip : skip + size].reshape(shape)

    @contextmanager
    def borrowed(self) -> Iterator[Vector]:
        """Memory with anything in it. For a large web, fresh pages cost more than a month does."""
        try:
            memory = self._spare.pop()
        except IndexError:
            memory = self.zeros()
        yield memory
        if memory.nbytes <= _MOST_SPARE:
            self._spare.append(memory)

    def store(self, memory: Vector) -> Store:
        return memory, self._bounds

    def parameter_slots(self, parameters: Iterable[Parameter]) -> tuple[Indices, Indices]:
        """The slots that some parameters fill, and for each slot its parameter's position."""
        slots: list[int] = []
        owners: list[int] = []
        for position, (_, _, field, rows, month) in enumerate(parameters):
            first, length, months, *_ = self._fields[field]
            if months == len(rows) == 1:  # nearly every parameter
                found = [first + rows[0]]
            else:
                offsets = range(months) if month is None else (month - 1,)
                found = [first + row + offset * length for row in rows for offset in offsets]
            slots += found
            owners += [position] * len(found)
        return np.array(slots, np.intp), np.array(owners, np.intp)

    def put(self, memory: Vector, parameters: Iterable[Parameter], values: Iterable[float]) -> None:
        slots, owners = self.parameter_slots(parameters)
        memory.T[..., slots] = np.fromiter(values, float)[owners]

    def set_fields(self, memory: Vector, fields: Mapping[str, ArrayLike]) -> None:
        for name, value in fields.items():
            memory.view(self._fields[name].kind)[self.slots(name)] = value

    def filled(self, blueprint: Blueprint) -> Vector:
        """Fresh memory that holds a blueprint's web, settings and parameters."""
        memory, rows = self.zeros(), np.arange(len(blueprint.groups))
        predators, prey = np.array(blueprint.links, np.intp).reshape(-1, 2).T
        first, end = (np.searchsorted(predators, rows + each) for each in (0, 1))
        web = {"first_link": first, "end_link": end, "prey": prey}
        self.set_fields(memory, {**web, **blueprint.fixed})
        self.put(memory, blueprint.parameters, (each.value for each in blueprint.parameters))
        return memory


class RowLayout(Layout):
    """Columns that are whole vectors long, for a year that has neighbouring rows on lanes.

    Links lie in bundles. A bundle has one prey, and a lane for each of some neighbouring predators.
    A lane is not `present` if that predator does not eat that prey, or if it is past the last row.
    """

    def __init__(
        self, kernels: Any, counts: Sequence[int], links: Sequence[tuple[int, int]]
    ) -> None:
        width, self._rows_at_once, groups = kernels.BUNDLE, kernels.ROWS, counts[_GROUP]
        predators, prey = np.array(links, np.intp).reshape(-1, 2).T
        pairs, bundles = np.unique(predators // width * groups + prey, return_inverse=True)
        self._link_rows, self._link_lanes = bundles * width + predators % width, len(pairs) * width
        assert len(set(links)) == len(links), "a predator has two links to one prey"
        super().__init__(kernels.ROW_FIELDS, counts)

        self._blank = self.zeros()
        first, end = (
            width * np.searchsorted(pairs // groups, np.arange(groups) // width + each)
            for each in (0, 1)
        )
        self.set_fields(self._blank, {"first_link": first, "end_link": end})
        words = self._blank.view(np.int64)
        words[self._fields["prey"].first + np.arange(0, self._link_lanes, width)] = pairs % groups
        for axis, (dtype, (start, _, length)) in enumerate(
            zip(kernels.ROW_FIELDS, self._bounds, strict=True)
        ):
            if "present" in dtype.fields:
                words[start + dtype.fields["present"][1] // 8 * length + self._rows(axis)] = -1

    def _extent(self, axis: int) -> tuple[int, int]:
        rows = self._link_lanes if axis == _LINK else self._counts[axis]
        return rows, (-(-rows // self._rows_at_once) | 1) * self._rows_at_once

    def _rows(self, axis: int) -> Indices:
        return self._link_rows if axis == _LINK else super()._rows(axis)

    def copy_of(self, memory: Vector) -> Vector:
        copy = self.zeros()
        copy[:] = memory
        return copy

    def converted(self, layout: Layout, plain: Vector) -> Vector:
        memory, (ours, theirs) = self.copy_of(self._blank), self.shared_slots(layout)
        memory[ours] = plain[theirs]
        return memory


class Fields(NamedTuple):
    """Some memory, read and written a whole field at a time."""

    layout: Layout
    memory: Vector

    @property
    def store(self) -> Store:
        return self.layout.store(self.memory)

    def get(self, field: str) -> Vector:
        return self.memory[self.layout.slots(field)]

    def set(self, **fields: ArrayLike) -> None:
        self.layout.set_fields(self.memory, fields)


class Routes:
    """How a `run` kernel carries some slots, year by year, into one table for each output."""

    def __init__(self, slots: Mapping[str, Indices]) -> None:
        widths = np.array([len(each) for each in slots.values()])
        before = np.cumsum(widths) - widths
        self._parts = list(zip(slots, before.tolist(), widths.tolist(), strict=True))
        self._before, places = before.repeat(widths), np.arange(widths.sum())
        self._one_year = np.column_stack(
            [np.hstack([*slots.values()]), places, widths.repeat(widths)]
        )

    def tables(self, years: int, *lanes: int) -> tuple[Indices, Vector, dict[str, Vector]]:
        """The kernel's routes, fresh results for it to fill, and each output's part of those."""
        routes, results = self._one_year.copy(), np.empty((years * len(self._one_year), *lanes))
        routes[:, 1] += (years - 1) * self._before
        tables = {
            name: results[years * first : years * (first + width)].reshape(years, width, *lanes)
            for name, first, width in self._parts
        }
        return routes, results, tables


class RecentSlots:
    """A search moves the same parameters again and again. A map's copies share one of these."""

    def __init__(self, places: Mapping[str, Parameter]) -> None:
        self._places = places
        self._found: dict[tuple[Layout, tuple[str, ...]], tuple[Indices, Indices]] = {}

    def __call__(self, layout: Layout, names: tuple[str, ...]) -> tuple[Indices, Indices]:
        if (found := self._found.get((layout, names))) is None:
            if len(self._found) >= _MOST_REMEMBERED:
                self._found = {}
            found = layout.parameter_slots(self._places[name] for name in names)
            self._found[layout, names] = found
        return found
