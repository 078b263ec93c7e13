"""Tables by year, of catch or of any forcing, as the cells of a scenario's series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from skebub.base.calendar import MONTH_NAMES, month_number
from skebub.base.errors import InputError, listing, suggestion
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.ecopath.native.formats import is_native, read_native
from skebub.files.scenarios.drivers import Cell, driving_cells, unused_note
from skebub.files.scenarios.ewe_series import read_ewe_series
from skebub.files.tables.cells import Row, Sheet
from skebub.files.tables.numerals import BLANKS, is_numeral
from skebub.files.tables.sheets import read_sheets
from skebub.files.tables.tables import Table, is_total, keyword
from skebub.timestepper.food_web.web import TimeSeries
from skebub.timestepper.scenarios.scenario import Series

_YEAR = ("year", "years", "yr")
_GROUP = ("group", "groupname", "species", "stock", "name", "fleet", "gear")
_VALUE = {
    **{kind: (keyword(kind), "value") for kind in Series.model_fields},
    "catch": ("catch", "landings", "value"),
    "fishing": ("fishing", "f", "value"),
    "temperature": ("temperature", "temp", "value"),
    "survey": ("biomass", "value", "index", "catch", "landings", "survey", "surveys"),
}
Source = Path | Sheet
_NO_MONTH = 0
"""In place of one that could not be read."""


class _Place(NamedTuple):
    """Where one value stands, and what it is of."""

    row: Row
    column: int
    group: str
    year: int
    month: int | None


class _Layout(NamedTuple):
    """What each column of a table holds."""

    year: int | None
    month: int | None
    group: int | None
    scale: int | None
    """Rpath's factor from a value to the model's unit."""
    values: list[int]
    unused: list[int]


def read_series(
    source: Source, kind: str, mistakes: Mistakes, notes: list[str], choice: str | None = None
) -> list[Cell]:
    """From one of EwE's files, a long table (year, group, value), or a wide one with a column a
    group or a year. `notes` gains what was assumed or left out."""
    found = find_series(source, kind, mistakes, notes, choice)
    if isinstance(found, Table):
        return _table_cells(found, kind, notes)
    return driving_cells(found, kind, name_of(source), notes)


def name_of(source: Source) -> str:
    return str(source) if isinstance(source, Path) else source.source


def find_series(
    source: Source, kind: str, mistakes: Mistakes, notes: list[str], choice: str | None = None
) -> Table | list[TimeSeries]:
    """The series of a file that is EwE's, or else the file's table by year. `choice` names one of
    a database's datasets."""
    if isinstance(source, Path) and is_native(source):
        return _dataset(source, choice, notes)

    def is_header(words: list[str]) -> bool:
        by_year = set(words) & set(_GROUP) and any(word.isdecimal() for word in words)
        return len(words) > 1 and bool(by_year or set(words) & set(_YEAR))

    sheets, path = read_sheets(source) if isinstance(source, Path) else [source], name_of(source)
    named = [sheet for sheet in sheets if keyword(sheet.name) in _VALUE[kind]]
    found = {
        sheet.name: each
        for sheet in named or sheets
        if (each := read_ewe_series(sheet, mistakes) or Table.find(sheet, is_header, mistakes))
    }
    if not found:
        raise InputError(
            f"{path}: has no header with a column `year` and a column of values, "
            "nor EwE's rows Name, Pool code and Type"
        )
    if len(found) > 1:
        raise InputError(
            f"{path}: the sheets {listing(found)} all hold series; name one of them {kind}"
        )
    return found.popitem()[1]


def _dataset(path: Path, choice: str | None, notes: list[str]) -> list[TimeSeries]:
    datasets = {name: each for name, each in read_native(path).web.datasets.items() if each}
    if not datasets:
        raise InputError(f"{path}: holds a model, but no time series")
    if choice is None and len(datasets) > 1:
        raise InputError(
            f"{path}: has the datasets {listing(map(repr, datasets), most=30)}; "
            "`skebub fit --choose` takes one, or export one from EwE as CSV"
        )
    if (name := Names(datasets).find(choice or next(iter(datasets)))) is None:
        raise InputError(f"{path}: has no dataset {choice!r}{suggestion(choice or '', datasets)}")
    notes.append(f"Of {path}, the dataset {name!r} is read.")
    return datasets[name]


def read_places(
    table: Table, kind: str, apart: Sequence[int | None] = (), labels: Sequence[int] = ()
) -> tuple[_Layout, list[_Place]]:
    """The columns `apart` are the caller's to read. So are `labels`, which tell series apart."""
    layout = _layout(table, kind, *apart, *labels)
    places = list(_places(table, layout, kind))
    _refuse_repeats(table, layout, places, labels)
    return layout, places


def _table_cells(table: Table, kind: str, notes: list[str]) -> list[Cell]:
    layout, places = read_places(table, kind)
    values = [_value(table, layout, place, kind) for place in places]
    filled = {place.group for place, value in zip(places, values, strict=True) if value is not None}
    if not places:
        table.mistakes.add(f"{table.source}: has no {kind} under its header")
    cells, blanks = [], defaultdict(list)
    for (_, _, group, year, month), value in zip(places, values, strict=True):
        if value is None:
            blanks[group].append(f"{year}-{month:02}" if month else str(year))
        if value is not None or (kind == "catch" and group in filled):
            when = {"year": year, "month": month}
            cells.append(when | {"group": group or None, "value": value or 0.0})
    notes += _blank_notes(blanks, filled, kind, table.source)
    if layout.scale is not None and set(table.filled(layout.scale)) - {"1"}:
        notes.append(f"In {table.source}, each {kind} is multiplied by its Scale.")
    notes += unused_note([table.headings[each] for each in layout.unused], kind, table.source)
    return cells


def _blank_notes(
    blanks: dict[str, list[str]], filled: set[str], kind: str, source: str
) -> Iterator[str]:
    if empty := [group for group in blanks if group not in filled]:
        whose = f" of {listing(empty)}" if any(empty) else ""
        own = "fishing" if kind == "catch" else kind
        yield (
            f"In {source}, every {kind}{whose} is blank or NA. "
            f"That is no series, so the model's own {own} is kept."
        )
    gaps = [f"{g} ({listing(when, most=4)})" for g, when in blanks.items() if g in filled]
    if gaps and kind == "catch":
        yield f"In {source}, a blank or NA is read as no catch for {listing(gaps)}."


def _layout(table: Table, kind: str, *apart: int | None) -> _Layout:
    year, month, scale = table.column(*_YEAR), table.column("month"), table.column("scale")
    group = None if kind == "temperature" else _group_column(table, year, month, scale, *apart)
    others = values = table.named_columns(year, month, group, scale, *apart)
    if year is None:
        values = [each for each in others if not is_total(table.headings[each])]
    elif group is not None or kind == "temperature":
        values = [_value_column(table, kind, others)]
    return _Layout(year, month, group, scale, values, sorted(set(others) - set(values)))


def _places(table: Table, layout: _Layout, kind: str) -> Iterator[_Place]:
    year, group = layout.year, layout.group
    years = {at: _year(table, table.header, at) for at in layout.values if year is None}
    for row in table.rows:
        if any(is_total(row.cells[each]) for each in (year, group) if each is not None):
            continue
        if group is not None and not row.cells[group].strip():
            table.complain(row, group, "is empty")
            continue
        own_year = None if year is None else _year(table, row, year)
        month = _month(table, row, layout.month)
        if month == _NO_MONTH:
            continue
        for column in layout.values:
            name = table.headings[column] if group is None else row.cells[group].strip()
            if (when := years.get(column, own_year)) is not None:
                yield _Place(row, column, "" if kind == "temperature" else name, when, month)


def _value(table: Table, layout: _Layout, place: _Place, kind: str) -> float | None:
    if (value := table.number(place.row, place.column)) is None:
        return None
    if value < 0 and kind not in ("temperature", "migration"):
        table.complain(place.row, place.column, f"must be 0 or more, not {value:g}")
    if layout.scale is None:
        return value
    if (scale := table.number(place.row, layout.scale)) is None or scale < 0:
        table.complain(place.row, layout.scale, "must be a number of 0 or more")
    return value * (scale or 0.0)


def _refuse_repeats(
    table: Table, layout: _Layout, places: list[_Place], labels: Sequence[int]
) -> None:
    """Once for the file, with the columns that tell its repeated rows apart."""
    first: dict[tuple[object, ...], _Place] = {}
    repeats = [
        (earlier, place)
        for place in places
        for key in [(*place[2:], *(place.row.cells[each].strip() for each in labels))]
        if (earlier := first.setdefault(key, place)) is not place
    ]
    if not repeats:
        return
    apart = [
        f"`{table.headings[column]}`"
        for column in sorted(layout.unused, key=lambda each: not _holds_words(table, each))
        if all(one.row.cells[column] != other.row.cells[column] for one, other in repeats)
    ]
    earlier, place = repeats[0]
    when = f"{MONTH_NAMES[place.month - 1]} {place.year}" if place.month else place.year
    cause = f"{place.group} {when} is given twice, first on line {earlier.row.line}".strip()
    if len(repeats) > 1:
        cause += f", and {len(repeats) - 1:,} more values are repeats"
    if apart:
        cause += f". {apart[0]} tells the rows apart: keep those of one, or combine them"
    table.complain(place.row, None, cause)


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
    if (named := table.column(*_VALUE[kind])) is not None and named in columns:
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
    return month or _NO_MONTH
