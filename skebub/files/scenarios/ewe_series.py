"""EwE's time-series files, and the results that Ecosim writes, as records of series."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.files.tables.cells import Row, Sheet
from skebub.files.tables.numerals import BLANKS, EWE_BLANK, is_numeral, serial_number
from skebub.files.tables.tables import Table, find_header, is_total, keyword
from skebub.timestepper.food_web.time_series import (
    ABSOLUTE_BIOMASS,
    CATCH,
    TYPES,
    UNKNOWN_TYPE,
    type_of,
)
from skebub.timestepper.food_web.web import TimeSeries

_LABELS = {
    "Weight": ("weight", "weights", "wt", "wttype"),
    "CV": ("cv",),
    "Pool code": ("poolcode", "poolcode1", "pool", "datpool"),
    "Pool code 2": ("poolcode2", "poolcodesec", "pool2", "datpoolsec"),
    "Type": ("type", "datatype", "dattype"),
}
_LABEL_OF = {word: label for label, words in _LABELS.items() for word in words}
_CODES = {keyword(name): code for code, kind in TYPES.items() for name in kind.names}
_RESULTS = {"catch": CATCH, "yield": CATCH, "biomass": ABSOLUTE_BIOMASS}
_MONTH = re.compile(r"(\d{4})[-/](0?[1-9]|1[0-2])")


def read_ewe_series(sheet: Sheet, mistakes: Mistakes) -> list[TimeSeries] | None:
    """None for a sheet that is not EwE's. Pool codes stay numbers: see `with_names`."""
    margin = min((_first_filled(row) for row in sheet.rows), default=0)
    if margin:
        sheet = replace(sheet, rows=[Row(line, cells[margin:]) for line, cells in sheet.rows])
    if (at := _opening(sheet, "yeargroup", "timestepgroup")) is not None:
        return _read_results(sheet, at, mistakes)
    if None in (_opening(sheet, *_LABELS["Pool code"]), _opening(sheet, *_LABELS["Type"])):
        return None
    if not (at := _opening(sheet, *_LABEL_OF)):
        raise InputError(f"{sheet.source}: needs a first row, Name, that names each series")
    table = Table(sheet, at - 1, mistakes)
    labelled: dict[str, Row] = {}
    for row in table.rows:
        if label := _LABEL_OF.get(keyword(row.cells[0])):
            if label in labelled:
                table.complain(row, None, f"{label} is given twice")
            labelled[label] = row
    times = list(_times(table, [r for r in table.rows if keyword(r.cells[0]) not in _LABEL_OF]))
    return [
        _filled(_headed(table, labelled, column), table, column, times)
        for column in _columns(table)
    ]


def _first_filled(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell.strip())


def _opening(sheet: Sheet, *labels: str) -> int | None:
    """The first row that begins with one of these."""
    return find_header(sheet, lambda words: words[0] in labels)


def _columns(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.headings) if at and (name or table.filled(at))]


def _headed(table: Table, labelled: dict[str, Row], column: int) -> TimeSeries:
    """A series with all but its values. Where a code is due, a name will do."""

    def text(label: str) -> str:
        cell = labelled[label].cells[column].strip() if label in labelled else ""
        return "" if cell in BLANKS else " ".join(cell.split())

    def number(label: str) -> float | None:
        return table.number(labelled[label], column, label) if text(label) else None

    def code(label: str) -> int | None:
        value = number(label) if is_numeral(text(label)) else None
        if value is not None and not value.is_integer():
            table.complain(labelled[label], column, f"must be a whole number, not {value:g}", label)
        return None if value is None else int(value)

    def name(label: str) -> str | None:
        return None if is_numeral(text(label)) else text(label) or None

    kind = _CODES.get(keyword(name("Type") or ""), code("Type"))
    title = " ".join(table.headings[column].split()) or f"Column {column + 1}"
    series = TimeSeries(title, UNKNOWN_TYPE if kind is None else kind, [], [])
    series.weight, series.cv = number("Weight"), number("CV")
    series.pool, series.second_pool = code("Pool code"), code("Pool code 2") or None
    if type_of(series).pool == "fleet":
        series.fleet, series.group = name("Pool code"), name("Pool code 2")
    else:
        series.group = name("Pool code")
    return series


def _read_results(sheet: Sheet, at: int, mistakes: Mistakes) -> list[TimeSeries]:
    """A column for each group, by its number or name, under some lines about the run."""
    table = Table(sheet, at, mistakes)
    if table.keywords[0] != "yeargroup":
        raise InputError(f"{sheet.source}: holds Ecosim's monthly results; give the annual ones")
    about = {keyword(row.cells[0]): "".join(row.cells[1:2]) for row in sheet.rows[:at]}
    held = about.get("data", sheet.name).strip()
    code = _RESULTS.get(keyword(held).removesuffix("annual"))
    if code is None:
        raise InputError(f"{sheet.source}: holds Ecosim's {held[:80]!r}, not its catch or biomass")
    times = list(_times(table, table.rows))
    found = []
    for column in table.named_columns(0):
        if (pool := serial_number(heading := table.headings[column])) is not None:
            series = TimeSeries(f"group {pool}", code, [], [], pool=pool)
        else:
            series = TimeSeries(heading, code, [], [], group=heading)
        found.append(_filled(series, table, column, times))
    return found


def _times(table: Table, rows: list[Row]) -> Iterator[tuple[Row, float]]:
    """A month is written 2001-03, or by its place among twelve rows of one year."""
    counts = Counter(row.cells[0].strip() for row in rows)
    earlier: Counter[str] = Counter()
    for row in rows:
        text = row.cells[0].strip()
        month = _MONTH.fullmatch(text)
        year = table.number(row, 0) if is_numeral(text) else None
        if earlier[text] and (month or counts[text] != 12):
            table.complain(row, None, f"{text[:80]!r} is given twice")
        elif month:
            yield row, int(month[1]) + (int(month[2]) - 1) / 12
        elif year is not None and year.is_integer():
            yield row, year + earlier[text] / 12
        elif not is_total(text):
            table.complain(row, None, f"must begin with a year, not {text[:80]!r}")
        earlier[text] += 1


def _filled(
    series: TimeSeries, table: Table, column: int, times: list[tuple[Row, float]]
) -> TimeSeries:
    for row, time in times:
        if (value := table.number(row, column)) is not None and value != EWE_BLANK:
            series.years.append(time)
            series.values.append(value)
    return series
