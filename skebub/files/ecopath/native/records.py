"""EwE's tables as rows of named cells, whatever file they came from."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from skebub.base.errors import InputError
from skebub.files.tables.numerals import EWE_BLANK


@dataclass(frozen=True)
class Record:
    place: str
    """How messages name it."""
    cells: Mapping[str, str]
    """By the column's name in lower case. Older files lack some columns."""
    spellings: Mapping[str, str] = field(default_factory=dict)
    """The file's own names for columns, where they are not EwE's."""

    def text(self, column: str) -> str:
        return " ".join(self._cell(column).split())

    def number(self, column: str) -> float | None:
        """None for a blank."""
        return self._parsed(column, self._cell(column).strip())

    def numbers(self, column: str) -> list[float | None]:
        return [self._parsed(column, word) for word in self._cell(column).split()]

    def amount(self, column: str) -> float:
        """A blank is 0."""
        return self.number(column) or 0.0

    def estimate(self, column: str) -> float | None:
        """None for any negative number too, which leaves the value to Ecopath."""
        value = self.number(column)
        return None if value is None or value < 0 else value

    def whole(self, column: str) -> int:
        """A blank is 0."""
        if not (value := self.amount(column)).is_integer():
            raise self.mistake(column, f"must be a whole number, not {value:g}")
        return int(value)

    def mistake(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.place}: {self._spelt(column)} {cause}")

    def _spelt(self, column: str) -> str:
        return self.spellings.get(column, column)

    def _cell(self, column: str) -> str:
        return self.cells.get(self._spelt(column).lower(), "")

    def _parsed(self, column: str, word: str) -> float | None:
        if not word:
            return None
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.mistake(column, f"must be a number, not {word[:80]!r}")
        return None if value == EWE_BLANK else value


Database = Callable[[str], list[Record]]
"""The rows of a table, by its name in any case. A table that the file lacks has none."""


def by_id(records: Iterable[Record], column: str) -> dict[int, Record]:
    """In the order of their `Sequence`: an ID is no position."""
    found: dict[int, Record] = {}
    for record in sorted(records, key=lambda each: each.amount("Sequence")):
        if (key := record.whole(column)) in found:
            raise record.mistake(column, f"{key} is given twice")
        found[key] = record
    return found


def require_columns(records: list[Record], *columns: str) -> list[Record]:
    """For the columns whose loss would pass for a table of zeros."""
    for record in records[:1]:
        for column in columns:
            if not record.spellings and column.lower() not in record.cells:
                raise record.mistake(column, "is missing")
    return records
