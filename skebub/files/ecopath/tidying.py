"""Undo what spreadsheets, R and their users add to an Ecopath table."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from skebub.base.errors import listing
from skebub.base.names import Names
from skebub.files.tables.cells import Row, Sheet
from skebub.files.tables.numerals import is_numeral
from skebub.files.tables.tables import keyword

_NUMBERING = re.compile(r"(group|prey|source|fleet)?(seq|sequence|id|no|nr|number)?|x|v1|unnamed0")


def without_margins(sheet: Sheet, header_at: int, notes: list[str]) -> Sheet:
    """With no heading over the groups' numbers, as in EwE, and nothing right of the table."""
    header, *body = sheet.rows[header_at:]
    headings = list(header.cells)
    if _NUMBERING.fullmatch(keyword(headings[0])) and _is_numbering(body, 0) and _is_text(body, 1):
        headings[0] = ""
    width = max((at + 1 for at, each in enumerate(headings) if each.strip()), default=0)
    if _is_text(body, width - 1) and _is_numbering(body, width):
        width += 1  # a table that runs from right to left
    rows, left_out = [Row(header.line, headings)], []
    for row in body:
        aside = {at: cell for at, cell in enumerate(row.cells[width:], width) if cell.strip()}
        # In a CSV file, numbers past the header's end are a row that a stray separator has pushed.
        pushed = sheet.delimiter and len(row.cells) > len(headings)
        if aside and not (pushed and any(map(is_numeral, aside.values()))):
            left_out += [f"{_letters(column)}{row.line}" for column in aside]
            row = Row(row.line, row.cells[:width])
        if any(map(str.strip, row.cells)):
            rows.append(row)
    if left_out:
        notes.append(f"In {sheet.name}, cells beside the table are left out: {listing(left_out)}.")
    return replace(sheet, rows=rows)


def with_names_restored(sheet: Sheet, groups: Collection[str]) -> Sheet:
    """R turns the heading `2+ cod` into `X2..cod`. It is put back if just one group gives it."""
    names, sources = Names(groups), defaultdict(list)
    for name in groups:
        sources[_r_name(name)].append(name)
    restored = {
        made: found[0]
        for made, found in sources.items()
        if len(found) == 1 and not names.find(made)
    }
    if not restored:
        return sheet
    rows = [Row(line, [restored.get(c.strip(), c) for c in cells]) for line, cells in sheet.rows]
    return replace(sheet, rows=rows)


def _r_name(name: str) -> str:
    """As R's `make.names` has it."""
    lead = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return lead + re.sub(r"[^\w.]", ".", name)


def _column(rows: list[Row], column: int) -> list[str]:
    cells = (row.cells[column].strip() for row in rows if column < len(row.cells))
    return list(filter(None, cells))


def _is_numbering(rows: list[Row], column: int) -> bool:
    return 2 * len({cell for cell in _column(rows, column) if cell.isdigit()}) > len(rows)


def _is_text(rows: list[Row], column: int) -> bool:
    return 2 * sum(not is_numeral(cell) for cell in _column(rows, column)) > len(rows)


def _letters(column: int) -> str:
    """A column as a spreadsheet names it."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
