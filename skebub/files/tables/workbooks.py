"""Excel workbooks."""

import io
import logging
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter, range_boundaries

from skebub.base import limits
from skebub.base.errors import InputError, listing
from skebub.files.tables.cells import Cell, Row, Sheet, filled_rows
from skebub.files.tables.numerals import is_numeral

_NARROWEST, _WIDEST = 10, 60

# openpyxl gives the first a default of its own, and skips the second when it streams a sheet.
_UNCALCULATED = re.compile(
    rb"""<(?:\w+:)?calcPr\s[^<>]*?(?:fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false))"""
)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def parse_workbook(content: bytes, source: str) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Reading never unpacks more of a part than its entry declares.
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                limit = limits.UNPACKED_BYTES // 2**20
                raise InputError(f"{source}: unpacks to more than the limit of {limit} MiB")
            books = [name for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)]
            calculated = not any(_UNCALCULATED.search(archive.read(name)) for name in books)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _sheets(content, source, calculated)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it trip over
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{source}: cannot be read as an .xlsx workbook: {cause}") from None


def _sheets(content: bytes, source: str, calculated: bool) -> list[Sheet]:
    with (
        closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True)) as typed,
        closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as got,
    ):
        sheets = []
        for sheet in typed.worksheets:
            place = f"{source}, sheet {sheet.title}"
            rows = _unmerged(_rows(sheet, got[sheet.title], place, calculated), sheet)
            sheets.append(Sheet(sheet.title, place, filled_rows(rows, place)))
        return sheets


def _rows(typed: Any, computed: Any, place: str, calculated: bool) -> Iterator[Row]:
    """A formula stands for its saved result. Without one it stays text, and is no number.

    A program that cannot calculate saves 0 for every result, and marks the workbook so.
    """
    for sheet in (typed, computed):
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    results = enumerate(computed.iter_rows(), 1)  # only parsed as far as there are formulas
    doubtful = []
    for line, cells in enumerate(typed.iter_rows(), 1):
        values = [cell.value for cell in cells]
        if formulas := [at for at, cell in enumerate(cells) if cell.data_type == "f"]:
            saved = next(row for number, row in results if number == line)
            for at in formulas:
                result = saved[at].value
                if result or (calculated and (result is not None or saved[at].data_type == "str")):
                    values[at] = result
                    doubtful += [] if calculated else [cells[at].coordinate]
                elif not isinstance(values[at], str):  # an array's formula, or a data table's
                    values[at] = getattr(values[at], "text", None) or "="
        texts = ["" if value is None else str(value) for value in values]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield Row(line, texts)
    if doubtful:
        logging.getLogger("skebub").warning(
            "%s: was saved without being calculated, so the results in %s may be out of date.",
            place,
            listing(doubtful, most=4),
        )


def _unmerged(rows: Iterable[Row], sheet: Any) -> Iterator[Row]:
    """A merged value holds for each row that it spans, and a number for each column too. Text
    across columns is a title or a heading, and stands once."""
    with sheet._get_source() as part:
        found = _MERGED.findall(part.read())
    starting: dict[int, list[Any]] = {}
    for reference in found:
        left, top, right, bottom = range_boundaries(reference.decode())
        starting.setdefault(top or 0, []).append((left, right, bottom))
    spans: list[tuple[int, int, int, str]] = []
    for line, cells in rows:
        spans = [span for span in spans if span[2] >= line]
        spans += [
            (left, right, bottom, cells[left - 1])
            for left, right, bottom in starting.get(line, ())
            if left <= len(cells) and cells[left - 1]
        ]
        for left, right, _, text in spans:
            last = right if is_numeral(text) else left
            cells.extend([""] * (last - len(cells)))
            cells[left - 1 : last] = [text] * (last - left + 1)
        yield Row(line, cells)


def write_workbook(path: Path, tables: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    book = openpyxl.Workbook(write_only=True)
    bold = Font(bold=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        for column, cells in enumerate(zip(*rows, strict=True), 1):
            longest = max(len(cell) + 2 for cell in cells if isinstance(cell, str))
            width = min(max(longest, _NARROWEST), _WIDEST)
            sheet.column_dimensions[get_column_letter(column)].width = width
        header = [_cell(sheet, value) for value in rows[0]]
        for cell in header:
            cell.font = bold
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([None if value is None else _cell(sheet, value) for value in row])
    book.save(path)


def _cell(sheet: Any, value: Cell) -> Any:
    """Left alone, openpyxl drops a number's 17th digit and takes `=...` for a formula."""
    cell = WriteOnlyCell(sheet, repr(value) if isinstance(value, float) else value)
    if isinstance(value, float):
        cell.data_type = "n"
    elif isinstance(value, str):
        cell.data_type = "s"
    return cell
