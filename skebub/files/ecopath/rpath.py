"""Rpath's model file."""

import re
from collections.abc import Callable, Sequence

from skebub.base.errors import InputError, listing
from skebub.base.names import Names
from skebub.files.ecopath.rpath_stanzas import Stanzas, read_stanzas
from skebub.files.ecopath.units import Units
from skebub.files.ecopath.web_rows import amount, new_rows, place_faults, read_basics
from skebub.files.tables.cells import Row
from skebub.files.tables.tables import Table, is_total, keyword
from skebub.timestepper.food_web.web import Fleet, FoodWeb, WebGroup

DETRITUS, FLEET = 2, 3
COLUMNS = {
    "group": "Group",
    "type": "Type",
    "biomass": "Biomass",
    "pb": "PB",
    "qb": "QB",
    "ee": "EE",
    "pq": "ProdCons",
    "accumulation": "BioAcc",
    "unassimilated": "Unassim",
    "detritus_input": "DetInput",
}
_DISCARDS = re.compile(r"^d_|[._ ]disc(ards?)?$", re.IGNORECASE)
_DECORATION = re.compile(rf"^f_|{_DISCARDS.pattern}", re.IGNORECASE)


def read_rpath_model(table: Table, stanzas: Stanzas, web: FoodWeb) -> Units:
    found = {name: table.column(keyword(heading)) for name, heading in COLUMNS.items()}
    columns = {name: column for name, column in found.items() if column is not None}
    if missing := [heading for name, heading in COLUMNS.items() if name not in columns]:
        raise InputError(f"{table.source}: an Rpath model needs the column {listing(missing)}")
    units = Units(table, columns["biomass"], columns["pb"], web)
    rows, fleet_rows = _rows(table, columns["group"], columns["type"])
    for name, row in rows.items():
        kind = table.number(row, columns["type"], name)
        if kind is not None and (kind == DETRITUS or 0 <= kind <= 1):
            group = web.groups[name] = WebGroup(name, kind == DETRITUS, min(kind, 1))
            read_basics(table, row, columns, group, units)
            group.accumulation = table.number(row, columns["accumulation"], name) or 0.0
            group.accumulation *= units.of_flow(table, columns["accumulation"])
        else:
            cause = "must be 0 (consumer) to 1 (producer), 2 (detritus) or 3 (fleet)"
            table.complain(row, columns["type"], cause, name)
    if len(web.groups) < len(rows):
        table.mistakes.raise_any()  # the other columns cannot be counted without every type
    fleets = {name: web.add_fleet(name) for name in fleet_rows}
    read_stanzas(stanzas, web)
    place_faults(table, rows, columns, web)

    rest = table.named_columns(*columns.values())
    fates, landings, discards = _blocks(table, rest, list(fleets), web)
    owners: list[tuple[WebGroup | Fleet, Row]] = [(web.groups[n], rows[n]) for n in rows]
    for owner, row in owners + [(fleets[name], row) for name, row in fleet_rows.items()]:
        owner.fates = {to: amount(table, row, at, owner.name) or 0.0 for to, at in fates.items()}
    web.has_fates = not fates or any(map(table.filled, fates.values()))
    for written, fleet in fleets.items():
        for caught, column in (
            (fleet.landings, landings[written]),
            (fleet.discards, discards[written]),
        ):
            factor = units.of_flow(table, column)
            caught |= {n: amount(table, row, column, n, factor) or 0.0 for n, row in rows.items()}
    return units


def _rows(table: Table, label: int, kind: int) -> tuple[dict[str, Row], dict[str, Row]]:
    """Those of groups and those of fleets, which may share names. A row of totals has no type."""
    groups, fleets = [], []
    for row in table.rows:
        given = table.number(row, kind, " ".join(row.cells[label].split()))
        if given == FLEET:
            fleets.append(row)
        elif not is_total(row.cells[label]) or (given is not None and given <= DETRITUS):
            groups.append(row)
    return new_rows(table, label, groups), new_rows(table, label, fleets)


def _blocks(
    table: Table, columns: list[int], fleets: list[str], web: FoodWeb
) -> list[dict[str, int]]:
    """Detritus fates, landings and discards. Rpath knows them by position, as their names vary."""
    detritus = [name for name, group in web.groups.items() if group.is_detritus]
    if len(columns) != len(detritus) + 2 * len(fleets):
        raise InputError(
            f"{table.source}: has {len(columns)} columns beside the ten named ones, but needs "
            f"{len(detritus) + 2 * len(fleets)}: a fate for each of {len(detritus)} detritus "
            f"groups, then landings and discards for each of {len(fleets)} fleets"
        )

    def take(count: int, belongs: Callable[[str], object]) -> list[int]:
        """The columns whose headings say that they belong, or else the next ones."""
        block = [each for each in columns if belongs(table.headings[each])]
        block = block if len(block) == count else columns[:count]
        columns[:] = [each for each in columns if each not in block]
        return block

    pools = Names(detritus)
    fates = take(len(detritus), lambda heading: pools.find(heading) or "fate" in heading.lower())
    landings = take(len(fleets), lambda heading: not _DISCARDS.search(heading))
    blocks = ((fates, detritus), (landings, fleets), (columns, fleets))
    return [paired(table, block, names, web.notes) for block, names in blocks]


def paired(
    table: Table, columns: list[int], names: Sequence[str], notes: list[str]
) -> dict[str, int]:
    """By name where every heading tells; else by how the names begin; else by position."""
    headings = [_DECORATION.sub("", table.headings[each]) for each in columns]
    if sorted(headings) == sorted(names):
        return {name: columns[headings.index(name)] for name in names}
    words = list(map(keyword, headings))
    for length in (None, 3):
        by_word = {word[:length]: column for word, column in zip(words, columns, strict=True)}
        keys = [keyword(name)[:length] for name in names]
        if sorted(keys) == sorted(by_word):
            return {name: by_word[key] for name, key in zip(names, keys, strict=True)}
    placed = dict(zip(names, columns, strict=True))
    if len(placed) > 1:
        pairs = (f"{table.headings[column]} for {name}" for name, column in placed.items())
        notes.append(f"In {table.name}, columns are taken by position: {listing(pairs, most=4)}.")
    return placed
