"""Grids of text, from CSV files and workbooks alike."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from skebub.base.errors import InputError
from skebub.files.disk.text import decode, read_bytes
from skebub.files.tables.cells import Cell, Row, Sheet, filled_rows

_DELIMITERS = "\t;|,"
"""A comma is the weakest sign: it stands in names and numbers too."""
_FORMULA = re.compile(r"'*[=+\-@\s]")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path) -> list[Sheet]:
    """Each sheet of a workbook, or a CSV file as the only one. The content says which it is."""
    content = read_bytes(path)
    if content.startswith(_OLD_EXCEL):
        raise InputError(f"{path}: is an old or a locked Excel file; save it as .xlsx or CSV")
    if not content.startswith(_ZIP):
        return [_parse_csv(decode(content, str(path)), path)]
    from skebub.files.tables.workbooks import parse_workbook

    return parse_workbook(content, str(path))


def csv_files(folder: Path) -> list[Path]:
    try:
        found = [each for each in folder.iterdir() if each.suffix.lower() == ".csv"]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return sorted(each for each in found if not each.name.startswith("."))


def write_csv(path: Path, rows: Iterable[Sequence[Cell]], encoding: str = "utf-8-sig") -> None:
    """By default with the byte-order mark, which Excel needs to see UTF-8."""
    with path.open("w", encoding=encoding, newline="") as file:
        plain = csv.writer(file, lineterminator="\n")
        quoted = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        for row in rows:
            misleading = any(isinstance(cell, str) and re.search("[\t;|]", cell) for cell in row)
            (quoted if misleading else plain).writerow(map(inert, row))


def inert(cell: object) -> object:
    """Text that a spreadsheet would take for a formula gets its mark for text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _without_mark(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _parse_csv(text: str, path: Path) -> Sheet:
    delimiter = _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = filled_rows((Row(reader.line_num, cells) for cells in reader), str(path))
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: is not CSV: {error}") from None
    if "'" in text:
        rows = [Row(line, list(map(_without_mark, cells))) for line, cells in rows]
    return Sheet(path.stem, str(path), rows, delimiter)


def _delimiter(text: str) -> str:
    """The first that parts nearly as many of the opening lines as any other does."""
    lines = re.sub(r'"[^"]*"', '""', text[:200_000]).split("\n")[:100]
    counts = {each: sum(each in line.strip() for line in lines) for each in _DELIMITERS}
    return next((each for each in counts if counts[each] > 0.7 * max(counts.values())), ",")
