"""A sheet as a table: a header, wherever it stands, over rows of names and numbers."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

from skebub.files.mistakes import Mistakes
from skebub.files.numerals import Numerals
from skebub.files.sheets import Row, Sheet
from skebub.timestepper.errors import InputError, listing, suggestion

_MOST_TITLE_ROWS = 50
_TOTALS = ("sum", "total", "totals", "grandtotal", "1sum")


def keyword(heading: str) -> str:
    """A heading without its case, spaces, punctuation and unit: `P/B (/year)` is `pb`."""
    words = re.sub(r"(?<=\S)\s*[(\[].*", "", heading[:200].strip())
    return re.sub(r"[\W_]", "", words).casefold()


def is_total(label: str) -> bool:
    return keyword(label) in _TOTALS


class Table:
    """Mistakes in its cells are gathered, each with its line and column."""

    def __init__(self, sheet: Sheet, header_row: int, mistakes: Mistakes) -> None:
        self.source = sheet.source
        self.name = sheet.name
        self.mistakes = mistakes
        self._line = "line" if sheet.delimiter else "row"
        self.header, *body = sheet.rows[header_row:]
        self.headings = [cell.strip() for cell in self.header.cells]
        self.keywords = [keyword(each) for each in self.headings]
        self.rows = [self._fit(row) for row in body if row.cells != self.header.cells]
        self._numerals = Numerals(
            lambda: itertools.chain.from_iterable(row.cells for row in self.rows), sheet.delimiter
        )

    @classmethod
    def find(
        cls, sheet: Sheet, is_header: Callable[[list[str]], bool], mistakes: Mistakes
    ) -> Table | None:
        """The table under the first row whose keywords are a header's."""
        for index, row in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
            words = [keyword(cell) for cell in row.cells if cell.strip()]
            if is_header(words):
                return cls(sheet, index, mistakes)
        return None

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
        return next(filter(self._is_used, unnamed), None)

    def named_columns(self, *but: int | None) -> list[int]:
        """Unnamed columns on the left number the rows, as R's do. No other may be unnamed."""
        first = next(column for column, heading in enumerate(self.headings) if heading)
        columns = [each for each in range(first, len(self.headings)) if each not in but]
        for column in columns:
            if not self.headings[column] and self._is_used(column):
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

    def complain(self, row: Row, column: int | None, cause: str, about: str = "") -> None:
        heading = "" if column is None else self.headings[column]
        cell = ", ".join(part[:80] for part in (about, heading) if part).replace("\n", " ")
        place = f"{self._line} {row.line}" + (f" ({cell})" if cell else "")
        self.mistakes.add(f"{self.source}: {place}: {cause}")

    def _is_used(self, column: int) -> bool:
        return any(row.cells[column].strip() for row in self.rows)

    def _fit(self, row: Row) -> Row:
        width = len(self.headings)
        if any(map(str.strip, row.cells[width:])):
            self.complain(
                row,
                None,
                f"has more cells than the header's {width}; "
                "a name or a number that holds the separator needs quotes round it",
            )
        row.cells.extend([""] * (width - len(row.cells)))
        return row


class Names:
    """Finds a group by its name: exactly, or else but for case and spaces."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._loose = defaultdict(list)
        for name in self._exact:
            self._loose[_loosely(name)].append(name)

    def find(self, written: str) -> str | None:
        found = self._candidates(written)
        return found[0] if len(found) == 1 else None

    def why_not(self, written: str) -> str:
        name = written.strip()[:200]
        if found := self._candidates(written):
            return f"{name!r} could be any of {listing(map(repr, found))}"
        return f"there is no group {name!r}{suggestion(name, self._exact)}"

    def _candidates(self, written: str) -> list[str]:
        name = written.strip()
        return [name] if name in self._exact else self._loose.get(_loosely(name), [])


def _loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).split()).casefold()
