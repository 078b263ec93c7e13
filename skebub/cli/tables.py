"""Tables for a terminal of any width. No number is cut and no column left out: a table that is too
wide is printed in parts, each led by the names of its rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rich.cells import cell_len
from rich.text import Text

from skebub.api.common.result import cells
from skebub.files.results.results import flattened

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console

_GAP = 2
_SHORT_HEADING, _LONG_WORD = 8, 40


class _Column(NamedTuple):
    heading: str
    cells: list[str]
    numeric: bool

    def least(self, room: int) -> int:
        """Text wraps between words, if it would take over a third of the line."""
        words = " ".join([self.heading, *self.cells]).split()
        word = min(max(map(cell_len, words), default=1), _LONG_WORD)
        if self.numeric:
            return max(word, min(cell_len(self.heading), _SHORT_HEADING), *map(len, self.cells))
        return max(word, min(self.most, room // 3))

    @property
    def most(self) -> int:
        return max(map(cell_len, [self.heading, *self.cells]))


def print_table(terminal: Console, table: pd.DataFrame) -> None:
    flat = flattened(table)
    text = cells(flat)
    columns = [
        _Column(str(name), list(text.iloc[:, at]), kind.kind in "iuf")
        for at, (name, kind) in enumerate(flat.dtypes.items())
    ]
    labels = max(flat.shape[1] - table.shape[1], 1)
    for number, part in enumerate(_parts(columns[:labels], columns[labels:], terminal.width)):
        if number:
            terminal.print("\n(continued)", soft_wrap=True)
        widths = _widths(part, terminal.width)
        heading = _lines(terminal, part, widths, [each.heading for each in part])
        rule = ("-" if terminal.options.ascii_only else "─") * _span(widths)
        rows = zip(*(each.cells for each in part), strict=True)
        body = [line for row in rows for line in _lines(terminal, part, widths, row)]
        # Where even one column is too wide, the terminal folds the line, and so loses nothing.
        terminal.print("\n".join(heading), style="bold", soft_wrap=True)
        terminal.print("\n".join([rule, *body]), soft_wrap=True)


def _parts(labels: list[_Column], values: list[_Column], room: int) -> Iterator[list[_Column]]:
    lead = _span([each.least(room) for each in labels])
    part: list[_Column] = []
    used = lead
    for column in values:
        width = _GAP + column.least(room)
        if part and used + width > room:
            yield labels + part
            part, used = [], lead
        part.append(column)
        used += width
    yield labels + part


def _widths(columns: list[_Column], room: int) -> list[int]:
    """Spare room goes to unwrap the text."""
    widths = [each.least(room) for each in columns]
    for at in sorted(range(len(columns)), key=lambda at: columns[at].most):
        if not columns[at].numeric:
            widths[at] += max(min(columns[at].most - widths[at], room - _span(widths)), 0)
    return widths


def _span(widths: list[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _lines(
    terminal: Console, columns: list[_Column], widths: list[int], row: Sequence[str]
) -> list[str]:
    wrapped = [
        [line.plain.rstrip() for line in Text(cell).wrap(terminal, width, overflow="fold")]
        for cell, width in zip(row, widths, strict=True)
    ]
    lines = []
    for depth in range(max(map(len, wrapped), default=0)):
        pieces = []
        for column, width, cell in zip(columns, widths, wrapped, strict=True):
            piece = cell[depth] if depth < len(cell) else ""
            space = " " * (width - cell_len(piece))
            pieces.append(space + piece if column.numeric else piece + space)
        lines.append((" " * _GAP).join(pieces).rstrip())
    return lines
