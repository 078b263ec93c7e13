"""A sheet as rows of text, whatever file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from skebub.base import limits
from skebub.base.errors import InputError

Cell = str | float | bool | None
"""What can be written."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    name: str
    source: str
    """How messages name it."""
    rows: list[Row]
    """Those that hold anything."""
    delimiter: str = ""
    """A workbook's sheet has none."""


def filled_rows(rows: Iterable[Row], source: str) -> list[Row]:
    """Stops at the first row that is past a limit."""
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        require_table_size(row.line, len(row.cells), source, cells)
        if any(map(str.strip, row.cells)):
            kept.append(row)
    return kept


def require_table_size(rows: int, columns: int, source: str, cells: int | None = None) -> None:
    for count, limit, what in (
        (rows, limits.TABLE_ROWS, "rows"),
        (columns, limits.TABLE_COLUMNS, "columns"),
        (rows * columns if cells is None else cells, limits.TABLE_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{source}: has more than the limit of {limit:,} {what}")
