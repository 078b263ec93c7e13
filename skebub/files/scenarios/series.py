"""Tables of catch, biomass or temperature by year, as the cells of a scenario's series."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.files.tables.cells import Row
from skebub.files.tables.numerals import BLANKS, is_numeral
from skebub.files.tables.sheets import read_sheets
from skebub.files.tables.tables import Table, is_total, keyword

_YEAR = ("year", "years", "yr")
_GROUP = ("group", "groupname", "species", "stock", "name")
_VALUE = {
    "catch": ("catch", "landings", "value"),
    "biomass": ("biomass", "value"),
    "temperature": ("temperature", "temp", "value"),
}
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)


class _Place(NamedTuple):
    """Where one value stands, and what it is of."""

    row: Row
    column: int
    group: str
    year: int | None


def read_series(path: Path, kind: str, mistakes: Mistakes) -> list[dict[str, Any]]:
    """From a long table (year, group, value), or a wide one with a column a group or a year."""
    table = _find_table(path, kind, mistakes)
    month = table.column("month")
    cells = []
    for row, column, group, year in _places(table, kind, month):
        value = table.number(row, column)
        if value is not None and value < 0 and kind != "temperature":
            table.complain(row, column, f"must be 0 or more, not {value:g}")
        elif year is not None and (value is not None or kind == "catch"):
            when = {"year": year, "month": _month(table, row, month)}
            cells.append(when | {"group": group or None, "value": value or 0.0})
    if not cells:
        mistakes.add(f"{table.source}: has no {kind} under its header")
    return cells


def month_number(text: str) -> int | None:
    """From 3, 03, Mar or March."""
    word = text.strip().rstrip(".").casefold().removesuffix(".0")
    for number, name in enumerate(MONTHS, 1):
        if word.lstrip("0") == str(number) or (len(word) >= 3 and name.startswith(word)):
            return number
    return None


def _find_table(path: Path, kind: str, mistakes: Mistakes) -> Table:
    def is_header(words: list[str]) -> bool:
        by_year = set(words) & set(_GROUP) and any(word.isdecimal() for word in words)
        return len(words) > 1 and bool(by_year or set(words) & set(_YEAR))

    sheets = read_sheets(path)
    named = [sheet for sheet in sheets if keyword(sheet.name) in _VALUE[kind]]
    tables = [table for each in named or sheets if (table := Table.find(each, is_header, mistakes))]
    if not tables:
        raise InputError(f"{path}: has no header with a column `year` and a column of values")
    if len(tables) > 1:
        found = listing(table.name for table in tables)
        raise InputError(f"{path}: the sheets {found} all hold series; name one of them {kind}")
    return tables[0]


def _places(table: Table, kind: str, month: int | None) -> Iterator[_Place]:
    year = table.column(*_YEAR)
    group = None if kind == "temperature" else _group_column(table, year, month)
    columns = table.named_columns(year, month, group)
    if year is None:
        columns = [each for each in columns if not is_total(table.headings[each])]
        years = {column: _year(table, table.header, column) for column in columns}
    elif group is not None or kind == "temperature":
        columns = [_value_column(table, kind, columns)]
    for row in table.rows:
        if any(is_total(row.cells[each]) for each in (year, group) if each is not None):
            continue
        if group is not None and not row.cells[group].strip():
            table.complain(row, group, "is empty")
            continue
        when = None if year is None else _year(table, row, year)
        for column in columns:
            name = table.headings[column] if group is None else row.cells[group].strip()
            of = "" if kind == "temperature" else name
            yield _Place(row, column, of, years[column] if year is None else when)


def _group_column(table: Table, *others: int | None) -> int | None:
    """By its heading, or else as the only column of words. A wide table has none."""
    if (named := table.column(*_GROUP)) is not None:
        return named
    wordy = [each for each in table.named_columns(*others) if _holds_words(table, each)]
    if len(wordy) > 1:
        found = listing(repr(table.headings[each]) for each in wordy)
        raise InputError(f"{table.source}: {found} could each name the groups; head one `group`")
    return wordy[0] if wordy else None


def _value_column(table: Table, kind: str, columns: list[int]) -> int:
    if (named := table.column(*_VALUE[kind])) is not None:
        return named
    numeric = [each for each in columns if not _holds_words(table, each)]
    if len(numeric) != 1:
        raise InputError(
            f"{table.source}: cannot tell which column is the {kind}; head it `{kind}`"
        )
    return numeric[0]


def _holds_words(table: Table, column: int) -> bool:
    filled = table.filled(column)
    return bool(filled) and not any(map(is_numeral, filled))


def _year(table: Table, row: Row, column: int) -> int | None:
    text = row.cells[column].strip()
    year = table.number(row, column) if is_numeral(text) else None
    if year is None or not year.is_integer():
        table.complain(row, column, f"must be a year, not {text[:80]!r}")
        return None
    return int(year)


def _month(table: Table, row: Row, column: int | None) -> int | None:
    if column is None or (text := row.cells[column].strip()) in BLANKS:
        return None
    if (month := month_number(text)) is None:
        table.complain(row, column, f"must be a month, from 1 to 12, not {text[:80]!r}")
    return month
