"""A table of diets as Ecopath lays it out: prey in rows, and a column for each predator."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.tables.cells import Cell, Row, Sheet
from skebub.files.tables.numerals import from_percent, serial_number
from skebub.files.tables.tables import Table, is_total, keyword

Diets = dict[str, dict[str, float]]
"""By predator, then prey."""

_CORNER = "prey \\ predator"
_CORNERS = ("preypredator", "prey", "group", "diets", "diet", "sourcefate")
_NUMBERED = re.compile(r"^\d+[:.]\s+")
_NO_ROW = "no row has this number; number the rows as EwE does, or head the column with a name"
_IDLE_LINK = "0 (link)"
"""A plain 0 is no link, as in a table filled with zeros. This is a link that carries nothing."""


def diet_rows(diets: Diets, groups: Collection[str]) -> list[list[Cell]]:
    eaten = {prey for shares in diets.values() for prey in shares}
    rows: list[list[Cell]] = [[_CORNER, *diets]]
    for prey in filter(eaten.__contains__, groups):
        shares = (each.get(prey) for each in diets.values())
        rows.append([prey, *(_IDLE_LINK if share == 0 else share for share in shares)])
    return rows


def find_diets(sheet: Sheet, groups: Collection[str], mistakes: Mistakes) -> Table | None:
    return Table.find(sheet, diet_header(groups), mistakes)


def diet_header(groups: Collection[str]) -> Callable[[list[str]], bool]:
    known = set(map(keyword, groups))

    def is_header(words: list[str]) -> bool:
        if len(words) == 1:
            return words[0] == keyword(_CORNER)
        named = sum(word in known for word in words)
        return named > len(words) / 2 or any(word in _CORNERS for word in words)

    return is_header


def read_diets(table: Table, groups: Collection[str]) -> Diets:
    """As fractions, with prey in the order of `groups` whatever the order of the rows."""
    diets = read_links(table, groups)
    _check_direction(table, diets)
    return {predator: _as_fractions(shares) for predator, shares in diets.items()}


def read_links(table: Table, groups: Collection[str]) -> Diets:
    """The numbers as they stand, of this or any other table of prey by predators."""
    names = Names(groups)
    label = _label_column(table, names)
    predators = _predators(table, label, names)
    if predators and not table.rows:
        raise InputError(f"{table.source}: has no prey under its header")
    rows: dict[str, Row] = {}
    for row in table.rows:
        if (prey := names.find(row.cells[label])) in rows:
            table.complain(row, None, f"{prey} is given twice")
        elif prey is not None:
            rows[prey] = row
        elif not is_total(row.cells[label]) and any(table.number(row, each) for each in predators):
            table.complain(row, None, names.why_not(row.cells[label]))
    diets: Diets = {predator: {} for predator in predators.values()}
    for prey in filter(rows.__contains__, groups):
        row = rows[prey]
        for column, predator in predators.items():
            if row.cells[column] in ("", "0", "NA"):  # nearly all cells, so it pays to be quick
                continue
            if row.cells[column].strip() == _IDLE_LINK:
                diets[predator][prey] = 0.0
            elif share := table.number(row, column, prey):
                diets[predator][prey] = share
                if share < 0:
                    table.complain(row, None, f"{predator} eats a negative share of {prey}")
    return diets


def _label_column(table: Table, names: Names) -> int:
    """Under the corner's heading, or else just left of the first predator."""
    for word in _CORNERS:
        for column, heading in enumerate(table.headings):
            is_corner = heading == _CORNER or names.find(heading) is None
            if table.keywords[column] == word and is_corner:
                return column
    first = next((at for at, each in enumerate(table.headings) if names.find(each)), 0)
    if not first:
        raise InputError(f"{table.source}: has no column of prey; head it `prey`")
    return first - 1


def _predators(table: Table, label: int, names: Names) -> dict[int, str]:
    """A column is headed by a predator's name, or, as in EwE, by the number of its row."""
    numbers = table.numbering(label)
    numbered = {} if numbers is None else {serial_number(r.cells[numbers]): r for r in table.rows}
    numbered.pop(None, None)
    columns: dict[str, int] = {}
    for column in table.named_columns(label, numbers):
        heading = table.headings[column]
        if names.find(heading) is None and (row := numbered.get(serial_number(heading))):
            heading = row.cells[label]
        elif names.find(heading) is None and names.find(bare := _NUMBERED.sub("", heading)):
            heading = bare
        if (predator := names.find(heading)) in columns:
            table.complain(table.header, column, f"{predator} is given twice")
        elif predator is not None:
            columns[predator] = column
        elif not is_total(heading):
            cause = names.why_not(heading) if serial_number(heading) is None else _NO_ROW
            table.complain(table.header, column, cause)
    return {column: predator for predator, column in columns.items()}


def is_whole(total: float) -> bool:
    return abs(total - 1) < 0.05 or abs(total - 100) < 5


def _check_direction(table: Table, diets: Diets) -> None:
    if all(is_whole(sum(shares.values())) for shares in diets.values() if shares):
        return
    by_row: dict[str, float] = defaultdict(float)
    for shares in diets.values():
        for prey, share in shares.items():
            by_row[prey] += share
    if len(by_row) > 1 and all(map(is_whole, by_row.values())):
        table.mistakes.add(
            f"{table.source}: its rows are whole diets, and its columns are not; "
            "put prey in rows and predators in columns"
        )


def _as_fractions(shares: dict[str, float]) -> dict[str, float]:
    if 50 < sum(shares.values()) < 150:
        return {prey: from_percent(share) for prey, share in shares.items()}
    return shares
