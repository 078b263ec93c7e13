"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from skebub.base import limits
from skebub.base.errors import InputError
from skebub.files.tables.cells import Cell, Row, Sheet, filled_rows

_NARROWEST, _WIDEST = 10, 60


def parse_workbook(content: bytes, source: str) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Reading never unpacks more of a part than its entry declares.
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                limit = limits.UNPACKED_BYTES // 2**20
                raise InputError(f"{source}: unpacks to more than the limit of {limit} MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _sheets(content, source)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it trip over
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{source}: cannot be read as an .xlsx workbook: {cause}") from None


def _sheets(content: bytes, source: str) -> list[Sheet]:
    with (
        closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True)) as typed,
        closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as got,
    ):
        sheets = []
        for sheet in typed.worksheets:
            place = f"{source}, sheet {sheet.title}"
            rows = filled_rows(_rows(sheet, got[sheet.title]), place)
            sheets.append(Sheet(sheet.title, place, rows))
        return sheets


def _rows(typed: Any, computed: Any) -> Iterator[Row]:
    """A formula stands for its saved result. Without one it stays text, and is no number."""
    for sheet in (typed, computed):
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    results = enumerate(computed.iter_rows(), 1)  # only parsed as far as there are formulas
    for line, cells in enumerate(typed.iter_rows(), 1):
        if any(cell.data_type == "f" for cell in cells):
            saved = next(row for number, row in results if number == line)
            cells = [
                result if result.value is not None or result.data_type == "str" else cell
                for cell, result in zip(cells, saved, strict=True)
            ]
        texts = ["" if cell.value is None else str(cell.value) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield Row(line, texts)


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
