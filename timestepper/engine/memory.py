"""The memory that kernels work on: a record for each row of each axis, in one flat array.

Kernels see named fields. Python sees numbered slots, so one indexed assignment sets a whole
state or parameter vector.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from skebub.base.arrays import Indices, Vector
from skebub.timestepper.engine.blueprint import Blueprint, Parameter

Records = tuple[NDArray[Any], ...]

_CACHE_LINE = 64
_MOST_SPARE = 2**25


class Layout:
    """Where each field of each record lies. With lanes, each slot is a row of them."""

    def __init__(self, kernels: ModuleType, counts: tuple[int, ...], *, lanes: bool) -> None:
        """`counts` has the number of rows of each of the kernels' axes."""
        suffix = "_LANES" if lanes else ""
        self._dtypes = [np.dtype(getattr(kernels, a.upper() + suffix)) for a in kernels.AXES]
        self._row = (kernels.LANES,) if lanes else ()
        slot_bytes = 8 * (kernels.LANES if lanes else 1)
        self._bounds = [0]
        self._spare: list[Vector] = []
        self._shared: dict[Layout, tuple[Indices, Indices]] = {}
        self._fields: dict[str, tuple[int, int, int, int]] = {}
        for dtype, count in zip(self._dtypes, counts, strict=True):
            start, stride = self._bounds[-1], dtype.itemsize // slot_bytes
            for name, (field, offset, *_) in (dtype.fields or {}).items():
                months = field.itemsize // slot_bytes
                self._fields[name] = (start + offset // slot_bytes, stride, count, months)
            self._bounds.append(start + stride * count)

    def __contains__(self, field: str) -> bool:
        return field in self._fields

    def slots(self, field: str, rows: Sequence[int], month: int | None = None) -> list[int]:
        """The slots of a field in some records: for one month, counted from 1, or for all."""
        first, stride, _, months = self._fields[field]
        if months == len(rows) == 1 and month is None:  # nearly every parameter
            return [first + stride * rows[0]]
        offsets = range(months) if month is None else (month - 1,)
        return [first + stride * row + offset for row in rows for offset in offsets]

    def column(self, field: str, month: int = 1) -> slice:
        """The slots of a field in all its records; if it is seasonal, for one month."""
        first, stride, count, months = self._fields[field]
        return slice(first + (month - 1) % months, first + stride * count, stride)

    def shared_slots(self, other: "Layout") -> tuple[Indices, Indices]:
        """All the slots of the fields that another layout has too: here, and there."""
        if other not in self._shared:
            rows = {name: range(f[2]) for name, f in self._fields.items() if name in other}
            here, there = (
                np.array([s for name in rows for s in layout.slots(name, rows[name])], np.intp)
                for layout in (self, other)
            )
            self._shared[other] = here, there
        return self._shared[other]

    def zeros(self) -> Vector:
        """Fresh memory, aligned so that no vector of lanes straddles two cache lines."""
        shape = (self._bounds[-1], *self._row)
        size = int(np.prod(shape))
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

    def records(self, memory: Vector) -> Records:
        """The kernels' view of some memory."""
        return tuple(
            np.frombuffer(memory[start:end].reshape(-1).data, dtype)
            for dtype, start, end in zip(self._dtypes, self._bounds, self._bounds[1:], strict=False)
        )

    def parameter_slots(self, parameters: Iterable[Parameter]) -> tuple[Indices, Indices]:
        """The slots that some parameters fill, and for each slot its parameter's position."""
        slots: list[int] = []
        owners: list[int] = []
        for position, (_, _, field, rows, month) in enumerate(parameters):
            slots += (found := self.slots(field, rows, month))
            owners += [position] * len(found)
        return np.array(slots, np.intp), np.array(owners, np.intp)

    def put(self, memory: Vector, parameters: Iterable[Parameter], values: Iterable[float]) -> None:
        slots, owners = self.parameter_slots(parameters)
        memory.T[..., slots] = np.fromiter(values, float)[owners]

    def filled(self, blueprint: Blueprint) -> Vector:
        """Fresh memory that holds a blueprint's web, settings and parameters."""
        memory, rows = self.zeros(), np.arange(len(blueprint.groups))
        predators, prey = np.array(blueprint.links, np.intp).reshape(-1, 2).T
        _, groups, links, *_ = records = self.records(memory)
        groups["first_link"], links["prey"] = np.searchsorted(predators, rows, "left"), prey
        groups["end_link"] = np.searchsorted(predators, rows, "right")
        set_fields(records, blueprint.fixed)
        self.put(memory, blueprint.parameters, (each.value for each in blueprint.parameters))
        return memory


def set_fields(records: Records, fields: Mapping[str, ArrayLike]) -> None:
    for field, value in fields.items():
        next(each for each in records if field in (each.dtype.names or ()))[field] = value
