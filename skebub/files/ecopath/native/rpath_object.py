"""Rpath's object of parameters, as the sheets that its CSV files would be."""

from collections.abc import Iterator

from rdata.parser import RObject

from skebub.base import limits
from skebub.base.errors import InputError, listing, suggestion
from skebub.files.ecopath.native.r_data import cells, members, read_objects
from skebub.files.tables.cells import Row, Sheet, require_table_size

_Parts = dict[str, RObject]


def rpath_sheets(content: bytes, source: str, choice: str | None) -> tuple[str, list[Sheet]]:
    """The name of the object that was taken, if it has one, and its tables."""
    lists = dict(_lists(read_objects(content, source), source))
    name = _chosen(lists, source, choice)
    parts = lists[name]
    frames = {key: part for key, part in parts.items() if key in ("model", "diet", "pedigree")}
    stanzas = dict(members(parts["stanzas"])) if "stanzas" in parts else {}
    frames |= {f"stanzas${key}": stanzas[key] for key in ("stgroups", "stindiv") if key in stanzas}
    sheets = {key: _sheet(key, f"{source}: {name}${key}", frame) for key, frame in frames.items()}
    for key in "model", "diet":
        if len(sheets[key].rows) < 2:
            raise InputError(f"{sheets[key].source}: is empty, or is not a data frame")
    return name, [sheet for sheet in sheets.values() if len(sheet.rows) > 1]


def _lists(
    objects: list[tuple[str, RObject]], source: str, depth: int = 0
) -> Iterator[tuple[str, _Parts]]:
    """Every list, under the name that reaches it in R."""
    for name, item in objects:
        if not (parts := members(item)):
            continue
        yield name, dict(parts)
        if depth < limits.NESTING:
            inner = [
                (f"{name}${key}".lstrip("$") if key else f"{name}[[{count}]]", part)
                for count, (key, part) in enumerate(parts, 1)
            ]
            yield from _lists(inner, source, depth + 1)


def _chosen(lists: dict[str, _Parts], source: str, choice: str | None) -> str:
    names = [name for name, parts in lists.items() if {"model", "diet"} <= parts.keys()]
    if not names:
        is_result = any("NUM_GROUPS" in parts for parts in lists.values())
        held = "a result of Rpath's, not its parameters" if is_result else "no Rpath parameters"
        raise InputError(
            f"{source}: holds {held}; save the list with `model` and `diet` that rpath() is given"
        )
    if choice is None and len(names) > 1:
        raise InputError(
            f"{source}: holds the Rpath parameters {listing(names, most=20)}; "
            "name one with --choose"
        )
    if choice is not None and choice not in names:
        hint = suggestion(choice, filter(None, names)) or "; its one object has no name"
        raise InputError(f"{source}: holds no Rpath parameters called {choice!r}{hint}")
    return choice or names[0]


def _sheet(name: str, source: str, frame: RObject) -> Sheet:
    """Without the rows of `NA` that stand in a table that Rpath was given nothing for."""
    columns = members(frame)
    lengths = {len(each.value) if hasattr(each.value, "__len__") else 0 for _, each in columns}
    require_table_size(max(lengths, default=0), len(columns), source)
    body = [cells(column) for _, column in columns]
    if len(set(map(len, body))) > 1:
        raise InputError(f"{source}: is not a data frame of plain columns of one length")
    rows = [Row(line, list(row)) for line, row in enumerate(zip(*body, strict=True), 1)]
    header = Row(0, [heading for heading, _ in columns])
    return Sheet(name, source, [header, *(row for row in rows if set(row.cells) != {"NA"})])
