"""Undo what spreadsheets, R and their users add to an Ecopath table."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from skebub.base.errors import listing
from skebub.base.names import Names
from skebub.files.tables.cells import Row, Sheet
from skebub.files.tables.numerals import is_numeral, serial_number
from skebub.files.tables.tables import keyword

NUMBERING = re.compile(r"(group|prey|source|fleet)?(seq|sequence|id|no|nr|number)?|x|v1|unnamed0")
_R_NUMBER = re.compile(r"X(?:(\d+)|\.\d+)?")
_R_UNIT = re.compile(
    r"(?P<name>.+?)\.\.(?:(?P<plain>proportion|fraction)|(?P<mass>\w+)\.(?P<area>k?m)(?:\.?2|\W|²))?"
    r"(?:\.(?P<time>year|day))?\."
)


def without_margins(sheet: Sheet, header_at: int, notes: list[str]) -> Sheet:
    """With no heading over the groups' numbers, as in EwE, and no remarks beside or under it."""
    header, *body = sheet.rows[header_at:]
    headings = list(header.cells)
    if NUMBERING.fullmatch(keyword(headings[0])) and _is_numbering(body, 0) and _is_text(body, 1):
        headings[0] = ""
    table = [Row(header.line, headings), *body]
    width, height = _width(headings, body), _height(table)
    rows, left_out = [], []
    for index, (line, cells) in enumerate(table):
        kept = width if index < height else 0
        aside = {at: cell for at, cell in enumerate(cells[kept:], kept) if cell.strip()}
        # In a CSV file, numbers past the header's end are a row that a stray separator has pushed.
        pushed = sheet.delimiter and len(cells) > len(headings)
        if pushed and any(map(is_numeral, aside.values())):
            kept = len(cells)
        else:
            left_out += [f"{_letters(column)}{line}" for column in aside]
        if not index or any(map(str.strip, cells[:kept])):
            rows.append(Row(line, cells[:kept]))
    if left_out:
        notes.append(f"In {sheet.name}, cells outside the table are left out: {listing(left_out)}.")
    return replace(sheet, rows=rows)


def _width(headings: list[str], body: list[Row]) -> int:
    """Up to the last heading, but for one that stands apart over no numbers."""
    named = [at for at, heading in enumerate(headings) if heading.strip()] or [0]
    while (
        len(named) > 2
        and named[-1] - named[-2] > 1
        and not _column(body, named[-1] - 1)
        and not any(map(is_numeral, _column(body, named[-1])))
    ):
        named.pop()
    runs_leftward = _is_text(body, named[-1]) and _is_numbering(body, named[-1] + 1)
    return named[-1] + 1 + runs_leftward


def _height(rows: list[Row]) -> int:
    """Without the lone words that follow an empty line at the end."""
    height = len(rows)
    for index in range(len(rows) - 1, 1, -1):
        filled = [cell for cell in rows[index].cells if cell.strip()]
        if len(filled) > 1 or any(map(is_numeral, filled)):
            break
        if rows[index].line > rows[index - 1].line + 1:
            height = index
    return height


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


def with_units_restored(sheet: Sheet) -> Sheet:
    """In EwE's grids, R makes `Biomass..t.km..` of `Biomass (t/km²)`, and `X1` of 1."""
    if not sheet.rows or not {"Group.name", "Prey...predator"} & set(sheet.rows[0].cells):
        return sheet
    (line, cells), *body = sheet.rows
    return replace(sheet, rows=[Row(line, list(map(_before_r, cells))), *body])


def _before_r(heading: str) -> str:
    if found := _R_NUMBER.fullmatch(heading):
        return found[1] or ""
    if not (found := _R_UNIT.fullmatch(heading[:200])):
        return heading
    mass = f"{found['mass']}/{found['area']}²" if found["mass"] else found["plain"] or ""
    return f"{found['name']} ({mass}{'/' + found['time'] if found['time'] else ''})"


def _r_name(name: str) -> str:
    """As R's `make.names` has it."""
    lead = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return lead + re.sub(r"[^\w.]", ".", name)


def _column(rows: list[Row], column: int) -> list[str]:
    cells = (row.cells[column].strip() for row in rows if column < len(row.cells))
    return list(filter(None, cells))


def _is_numbering(rows: list[Row], column: int) -> bool:
    return 2 * len(set(map(serial_number, _column(rows, column))) - {None}) > len(rows)


def _is_text(rows: list[Row], column: int) -> bool:
    return 2 * sum(not is_numeral(cell) for cell in _column(rows, column)) > len(rows)


def _letters(column: int) -> str:
    """A column as a spreadsheet names it."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
