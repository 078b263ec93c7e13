"""The tables of an Access database: EwE's .ewemdb and .eweaccdb.

access-parser decodes the tables' definitions and the values. Its own walk through the pages is not
used: it returns deleted rows, misreads rows that are older than a change of columns, and follows a
damaged chain of pages for ever.
"""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from access_parser import parsing_primitives, utils
from construct import ConstructError

from skebub.base.errors import InputError
from skebub.files.ecopath.native.records import Record
from skebub.files.tables.cells import require_table_size

_PAGE = 4096
_VERSION = 4
"""Jet 4. Later versions lay out their tables alike."""
_VERSION_AT, _CATALOG_PAGE, _LOCAL_TABLE = 20, 2, 1
_DELETED, _MOVED, _OFFSET = 0x8000, 0x4000, 0x1FFF
_INLINE, _ONE_ROW, _LENGTH = 0x80000000, 0x40000000, 0x3FFFFFFF
_PLAIN_TYPES = (
    *(utils.TYPE_INT8, utils.TYPE_INT16, utils.TYPE_INT32),
    *(utils.TYPE_FLOAT64, utils.TYPE_TEXT),
)


class AccessFile:
    def __init__(self, content: bytes, source: str) -> None:
        if content[_VERSION_AT : _VERSION_AT + 1] == b"\0":
            raise InputError(f"{source}: is an Access 97 file; open and save it in EwE 6")
        self._content = content
        self._source = source
        # No row or page belongs to two owners, so a sound file is read through at most once.
        self._unread = len(content)
        self._catalog = {
            record.text("Name").lower(): record.whole("Id")
            for record in self._records("MSysObjects", _CATALOG_PAGE)
            if record.number("Type") == _LOCAL_TABLE
        }

    def table(self, name: str) -> list[Record]:
        page = self._catalog.get(name.lower())
        return [] if page is None else self._records(name, page)

    def _records(self, name: str, page: int) -> list[Record]:
        place = f"{self._source}: table {name}"
        with _sound(place):
            head, columns = self._definition(page)
            require_table_size(head.number_of_rows, len(columns), place)
            records = []
            for count, row in enumerate(self._rows(page, head.row_page_map), 1):
                if count > head.number_of_rows:
                    raise ValueError("more rows than the table counts")
                records.append(Record(f"{place}, row {count}", self._cells(row, columns)))
            if len(records) < head.number_of_rows:
                raise ValueError("fewer rows than the table counts")
        return records

    def _definition(self, number: int) -> tuple[Any, dict[str, Any]]:
        head = parsing_primitives.parse_table_head(page := self._page(number), _VERSION)
        parts = [page[head.tdef_header_end :]]
        while number := _unsigned(page, 4, 4):
            parts.append((page := self._taken(self._page(number)))[8:])
        parsed = parsing_primitives.parse_table_data(
            b"".join(parts), 0, head.real_index_count, head.column_count, _VERSION
        )
        names = (each.col_name_str.lower() for each in parsed.column_names)
        return head, dict(zip(names, parsed.column, strict=True))

    def _rows(self, table: int, usage_map: int) -> Iterator[bytes]:
        """Only from the pages that the table still owns: a freed page keeps its old rows."""
        for number in self._used_pages(self._row(usage_map)):
            page = self._page(number)
            if not page.startswith(utils.DATA_PAGE_MAGIC) or _unsigned(page, 4, 4) != table:
                continue
            for index in range(_unsigned(page, 12, 2)):
                if not (flags := _unsigned(page, 14 + 2 * index, 2)) & _DELETED:
                    row = self._taken(_row_of(page, index))
                    yield self._row(_unsigned(row, 0, 4)) if flags & _MOVED else row

    def _used_pages(self, usage: bytes) -> Iterator[int]:
        """A bit for each page, in the row itself or on the pages that it lists."""
        if usage[0] == 0:
            yield from _set_bits(usage[5:], _unsigned(usage, 1, 4))
            return
        for count, at in enumerate(range(1, len(usage) - 3, 4)):
            if number := _unsigned(usage, at, 4):
                bits = self._taken(self._page(number))[4:]
                yield from _set_bits(bits, count * 8 * len(bits))

    def _cells(self, row: bytes, columns: dict[str, Any]) -> dict[str, str]:
        """A row ends with its text's offsets, their count, and a bit for each cell that is filled.

        It has the columns that its table had when it was written.
        """
        count = _unsigned(row, 0, 2)
        end = len(row) - (count + 7) // 8
        filled = _unsigned(row, end, len(row) - end)
        cells = dict.fromkeys(columns, "")
        for name, column in columns.items():
            if column.column_id >= count or not filled >> column.column_id & 1:
                continue
            if column.column_flags.fixed_length:
                stored = row[2 + column.fixed_offset :][: column.length]
            else:
                at = end - 4 - 2 * column.variable_column_number
                stored = row[_unsigned(row, at, 2) : _unsigned(row, at - 2, 2)]
            cells[name] = self._value(column.type, stored)
        return cells

    def _value(self, kind: int, stored: bytes) -> str:
        """Empty for the kinds that no model needs, such as dates and pictures."""
        if kind == utils.TYPE_MEMO and stored:
            kind, stored = utils.TYPE_TEXT, self._long_text(stored)
        if kind == utils.TYPE_FLOAT32:
            # The shortest digits that give this number are those that were typed: 0.1, not 0.100…1.
            return str(np.float32(utils.parse_type(kind, stored)))
        return str(utils.parse_type(kind, stored, version=_VERSION)) if kind in _PLAIN_TYPES else ""

    def _long_text(self, stored: bytes) -> bytes:
        flags, pointer = struct.unpack_from("<II", stored)
        if flags & _INLINE:
            return stored[12:][: flags & _LENGTH]
        if flags & _ONE_ROW:
            return self._row(pointer)
        parts = []
        while pointer:
            row = self._row(pointer)
            pointer = _unsigned(row, 0, 4)
            parts.append(row[4:])
        return b"".join(parts)

    def _row(self, pointer: int) -> bytes:
        return self._taken(_row_of(self._page(pointer >> 8), pointer & 0xFF))

    def _page(self, number: int) -> bytes:
        if not 0 <= number < len(self._content) // _PAGE:
            raise ValueError("no such page")
        return self._content[number * _PAGE : (number + 1) * _PAGE]

    def _taken(self, part: bytes) -> bytes:
        self._unread -= len(part)
        if self._unread < 0:
            raise ValueError("a circle of pointers")
        return part


@contextmanager
def _sound(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ConstructError, struct.error, LookupError, ValueError):
        raise InputError(
            f"{place} is damaged or locked with a password; "
            "compact the file in EwE, or export it from there as .eiixml"
        ) from None


def _row_of(page: bytes, index: int) -> bytes:
    """Rows fill a page from its end."""
    start = _unsigned(page, 14 + 2 * index, 2) & _OFFSET
    return page[start : _unsigned(page, 12 + 2 * index, 2) & _OFFSET if index else _PAGE]


def _unsigned(data: bytes, at: int, size: int) -> int:
    if at < 0 or at + size > len(data):
        raise ValueError("outside its row or page")
    return int.from_bytes(data[at : at + size], "little")


def _set_bits(bits: bytes, first: int) -> list[int]:
    unpacked = np.unpackbits(np.frombuffer(bits, np.uint8), bitorder="little")
    return [first + int(each) for each in np.flatnonzero(unpacked)]
