"""A table of each group's depth and temperature ranges, and of how it moves."""

from collections.abc import Iterable
from pathlib import Path

from skebub.base.errors import InputError, suggestion
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.tables.sheets import read_sheets
from skebub.files.tables.tables import Table, keyword
from skebub.timestepper.grid.group_fields import Migrating

_COLUMNS = {keyword(name): name for name in Migrating.model_fields if name != "effort"}
_GROUP = ("group", "groupname", "species", "name")


def read_ranges(path: Path, groups: Iterable[str]) -> dict[str, dict[str, float | str]]:
    """By group and parameter. A blank cell sets nothing."""
    mistakes, names = Mistakes(), Names(groups)

    def is_header(words: list[str]) -> bool:
        return len(words) > 1 and bool(set(words) & set(_GROUP))

    tables = (Table.find(sheet, is_header, mistakes) for sheet in read_sheets(path))
    if (table := next(filter(None, tables), None)) is None:
        raise InputError(f"{path}: has no header such as group,min_depth,max_depth")
    named = table.required(*_GROUP)
    columns = {}
    for column in table.named_columns(named):
        if (word := table.keywords[column]) in _COLUMNS:
            columns[_COLUMNS[word]] = table.required(word)
        else:
            hint = suggestion(table.headings[column], _COLUMNS.values())
            table.complain(table.header, column, f"unknown column{hint}")
    ranges: dict[str, dict[str, float | str]] = {}
    for row in table.rows:
        if (group := names.find(row.cells[named])) is None:
            table.complain(row, named, names.why_not(row.cells[named]))
        elif group in ranges:
            table.complain(row, named, f"{group} is given twice")
        else:
            cells = {
                name: (row.cells[at].strip().lower() or None)
                if name == "layer"
                else table.number(row, at, group)
                for name, at in columns.items()
            }
            ranges[group] = {name: value for name, value in cells.items() if value is not None}
    if not table.rows:
        mistakes.add(f"{table.source}: has no group under its header")
    mistakes.raise_any()
    return ranges
