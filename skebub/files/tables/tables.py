"""A sheet as a table: a header, wherever it stands, over rows of names and numbers."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.files.tables.cells import Row, Sheet
from skebub.files.tables.numerals import BLANKS, Numerals, is_numeral, narrowed

_MOST_TITLE_ROWS = 50
_TOTALS = ("sum", "total", "totals", "grandtotal", "1sum")
_REMARKS = ("meaning", "remark", "comment", "note", "source", "reference")


def keyword(heading: str) -> str:
    """A heading without its case, spaces, punctuation and unit: `P/B (/year)` is `pb`."""
    words = re.sub(r"(?<=\S)\s*[(\[].*", "", narrowed(heading[:200]).strip())
    return re.sub(r"[\W_]", "", words).casefold()


def is_total(label: str) -> bool:
    return keyword(label) in _TOTALS


def find_header(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> int | None:
    for index, row in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
        if is_header([keyword(cell) for cell in row.cells if cell.strip()]):
            return index
    return None


class Table:
    """Mistakes in its cells are gathered, each with its line and column."""

    def __init__(self, sheet: Sheet, header_row: int, mistakes: Mistakes) -> None:
        self.source = sheet.source
        self.name = sheet.name
        self.mistakes = mistakes
        self._is_text = bool(sheet.delimiter)
        self._faulty: set[tuple[int, int]] = set()
        self.header, *body = sheet.rows[header_row:]
        self.headings = [cell.strip() for cell in self.header.cells]
        self.keywords = [keyword(each) for each in self.headings]
        self.rows = [self._fit(row) for row in body if row.cells != self.header.cells]
        self._drop_remarks()
        self._drop_units()
        self._numerals = Numerals(
            lambda: itertools.chain.from_iterable(row.cells for row in self.rows), sheet.delimiter
        )

    @classmethod
    def find(
        cls, sheet: Sheet, is_header: Callable[[list[str]], bool], mistakes: Mistakes
    ) -> Table | None:
        """The table under the first row whose keywords are a header's."""
        index = find_header(sheet, is_header)
        return None if index is None else cls(sheet, index, mistakes)

    def column(self, *keywords: str) -> int | None:
        """The column with the first of these keywords that any has."""
        for word in keywords:
            if self.keywords.count(word) > 1:
                self.complain(self.header, self.keywords.index(word), "is given twice")
            if word in self.keywords:
                return self.keywords.index(word)
        return None

    def required(self, *keywords: str) -> int:
        if (column := self.column(*keywords)) is None:
            raise InputError(f"{self.source}: has no column {keywords[0]}")
        return column

    def numbering(self, *but: int | None) -> int | None:
        """The first column without a heading that holds anything: EwE's numbers for its groups."""
        unnamed = (at for at, heading in enumerate(self.headings) if not heading and at not in but)
        return next(filter(self.filled, unnamed), None)

    def named_columns(self, *but: int | None) -> list[int]:
        """Unnamed columns on the left number the rows, as R's do. No other may be unnamed."""
        columns = [
            each for each in range(self._first_named(), len(self.headings)) if each not in but
        ]
        for column in columns:
            if not self.headings[column] and self.filled(column):
                self.complain(self.header, None, f"column {column + 1} has values, but no heading")
        return [column for column in columns if self.headings[column]]

    def number(self, row: Row, column: int | None, about: str = "") -> float | None:
        """None for a blank, a column that the table lacks, or a mistake."""
        if column is None or not row.cells[column]:
            return None
        try:
            return self._numerals.read(row.cells[column])
        except ValueError as error:
            self.complain(row, column, str(error), about)
            return None

    def filled(self, column: int) -> list[str]:
        return [cell for row in self.rows if (cell := row.cells[column].strip()) not in BLANKS]

    def complain(self, row: Row, column: int | None, cause: str, about: str = "") -> None:
        """A cell gets one complaint, so that a misspelt number is not also called missing."""
        if column is not None:
            if (row.line, column) in self._faulty:
                return
            self._faulty.add((row.line, column))
        heading = "" if column is None else self.headings[column]
        cell = ", ".join(part[:80] for part in (about, heading) if part).replace("\n", " ")
        place = f"{'line' if self._is_text else 'row'} {row.line}" + (f" ({cell})" if cell else "")
        self.mistakes.add_at(self.source, place, cause)

    def _first_named(self) -> int:
        return next((column for column, heading in enumerate(self.headings) if heading), 0)

    def _drop_remarks(self) -> None:
        """A column of the user's own words. One with numbers may be a group's, and stays."""
        for column, word in enumerate(self.keywords):
            if word.removesuffix("s") in _REMARKS and not any(
                is_numeral(cell.partition("(")[0]) for cell in self.filled(column)
            ):
                self.headings[column] = self.keywords[column] = ""
                for row in self.rows:
                    row.cells[column] = ""

    def _drop_units(self) -> None:
        """A row of units under the header has no numbers, and nothing in the first column but the
        heading, if that is merged down."""
        first = self._first_named()
        for row in self.rows[:1]:
            unnamed = row.cells[first].strip() in ("", self.headings[first])
            if unnamed and not any(map(is_numeral, row.cells)):
                del self.rows[0]

    def _fit(self, row: Row) -> Row:
        width = len(self.headings)
        if any(map(str.strip, row.cells[width:])):
            quotes = "; a name or a number that holds the separator needs quotes round it"
            advice = quotes if self._is_text else ""
            self.complain(row, None, f"has more cells than the header's {width}{advice}")
        row.cells.extend([""] * (width - len(row.cells)))
        return row
