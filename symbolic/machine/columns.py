"""How a stage sees its memory: as a table for each axis, whose rows have named fields.

A table has a column for each field, so that a loop brings only the fields that it uses into the
cache. Each value in a column may be a pack, with a lane for each member, cell or direction. Where
the values are plain, a slice of a column is a pack, with a lane for each row.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from skebub.symbolic.machine.control import branch
from skebub.symbolic.machine.numbers import (
    REAL,
    WORD,
    Number,
    across,
    any_lane,
    builder,
    converted,
    machine_type,
    pack,
)


class Store(NamedTuple):
    """The address of some memory, and of each axis's first slot, rows and length of column."""

    name: str
    memory: Any
    bounds: Any


class _Place(NamedTuple):
    address: Any
    owner: str
    """Places with different owners never overlap, which LLVM could not tell from the addresses."""

    def get(self) -> Number:
        return Number(self._labelled(builder.get().load(self.address, align=8)))

    def set(self, number: Any) -> None:
        wanted = Number(self.address.type.pointee(None))
        value = converted(number, wanted.kind, wanted.lanes)
        self._labelled(builder.get().store(value, self.address, align=8))

    def add(self, number: Any) -> None:
        self.set(self.get() + number)

    def _labelled(self, access: Any) -> Any:
        note = builder.get().module.add_metadata
        kind = note([self.owner, note(["fields"]), WORD(0)])
        access.set_metadata("tbaa", note([kind, kind, WORD(0)]))
        return access


class _Scattered(NamedTuple):
    """A field in the row that each lane points at. Often that is the same row for all."""

    rows: Number
    in_row: Callable[[Number], _Place]

    def get(self) -> Number:
        found = pack(0.0, self.rows.lanes)
        for lane in range(self.rows.lanes):
            found = found.with_lane(lane, self.in_row(self.rows[lane]).get())
        return found

    def add(self, number: Number) -> None:
        def in_turn() -> dict[str, Any]:
            for lane in range(self.rows.lanes):
                self.in_row(self.rows[lane]).add(number[lane])
            return {}

        def at_once() -> dict[str, Any]:
            self.in_row(self.rows[0]).add(across(number))
            return {}

        branch(any_lane(self.rows != self.rows[0]), in_turn, at_once)


class Table:
    def __init__(self, store: Store, axis: int, dtype: Any, lanes: int) -> None:
        self._store, self._dtype, self._lanes = store, dtype, lanes
        self._first, self.rows, self._length = (
            _Place(builder.get().gep(store.bounds, [WORD(3 * axis + each)]), "bounds").get()
            for each in range(3)
        )

    def __getitem__(self, rows: Any) -> Callable[..., Any]:
        """A function from a field's name, and its month if it has any, to its place."""
        if isinstance(rows, slice):
            return functools.partial(self._place, rows.start, rows.step)
        if isinstance(rows, Number) and rows.lanes:
            return lambda *field: _Scattered(rows, lambda row: self._place(row, 0, *field))
        return functools.partial(self._place, rows, self._lanes)

    def _place(self, row: Any, lanes: int, field: str, month: Any = 0) -> _Place:
        code, (kind, offset) = builder.get(), self._dtype.fields[field]
        steps = [self._first, (offset // 8 + month) * self._length, row]
        address = self._store.memory
        for step in steps:
            address = code.gep(address, [converted(step * (self._lanes or 1), WORD)], inbounds=True)
        held = machine_type(REAL if kind.base == np.float64 else WORD, lanes)
        return _Place(code.bitcast(address, held.as_pointer()), f"{self._store.name}.{field}")


def tables(store: Any, dtypes: Sequence[Any], lanes: int = 0) -> Any:
    return [Table(store, axis, dtype, lanes) for axis, dtype in enumerate(dtypes)]
