"""Rpath's model and pedigree files."""

import re
from collections.abc import Callable, Collection, Sequence

from skebub.base.errors import InputError, listing
from skebub.base.names import Names
from skebub.files.ecopath.web_rows import amount, known_rows, new_rows, read_basics
from skebub.files.tables.tables import Table, is_total, keyword
from skebub.timestepper.food_web.web import Fleet, FoodWeb, WebGroup

_DETRITUS, _FLEET = 2, 3
_COLUMNS = {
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


def read_rpath_model(table: Table, stages: Collection[str]) -> FoodWeb:
    found = {name: table.column(keyword(heading)) for name, heading in _COLUMNS.items()}
    columns = {name: column for name, column in found.items() if column is not None}
    if missing := [heading for name, heading in _COLUMNS.items() if name not in columns]:
        raise InputError(f"{table.source}: an Rpath model needs the column {listing(missing)}")
    label = columns["group"]
    rows = new_rows(table, label, [row for row in table.rows if not is_total(row.cells[label])])
    web = FoodWeb({}, {}, has_fates=True)
    staged = set(map(Names(rows).find, stages))
    for name, row in rows.items():
        kind = table.number(row, columns["type"], name)
        if kind == _FLEET:
            web.fleets[name] = Fleet(name)
        elif kind is not None and (kind == _DETRITUS or 0 <= kind <= 1):
            group = WebGroup(name, kind == _DETRITUS, min(kind, 1), is_stage=name in staged)
            read_basics(table, row, columns, group)
            group.accumulation = table.number(row, columns["accumulation"], name) or 0.0
            web.groups[name] = group
        else:
            cause = "must be 0 (consumer) to 1 (producer), 2 (detritus) or 3 (fleet)"
            table.complain(row, columns["type"], cause, name)
    if len(web.groups) + len(web.fleets) < len(rows):
        table.mistakes.raise_any()  # the other columns cannot be counted without every type
    fates, landings, discards = _blocks(table, table.named_columns(*columns.values()), web)
    for name, row in rows.items():
        owner = web.groups.get(name) or web.fleets[name]
        owner.fates = {to: amount(table, row, at, name) or 0.0 for to, at in fates.items()}
        if (total := sum(owner.fates.values())) > 1.001:
            table.complain(row, None, f"its detritus fates sum to {total:g}, which is over 1", name)
        for fleet in web.fleets.values() if name in web.groups else ():
            fleet.landings[name] = amount(table, row, landings[fleet.name], name) or 0.0
            fleet.discards[name] = amount(table, row, discards[fleet.name], name) or 0.0
    return web


def read_pedigree(table: Table, web: FoodWeb) -> None:
    label = table.required("group")
    columns = {name: table.column(name) for name in ("pb", "qb", "diet")}
    columns["biomass"] = table.column("biomass", "b")
    rest = table.named_columns(label, *columns.values())
    if rest and len(rest) != len(web.fleets):
        raise InputError(
            f"{table.source}: has {len(rest)} columns for fleets, "
            f"but the model has {len(web.fleets)} fleets"
        )
    fleets = _paired(table, rest, list(web.fleets), web.notes) if rest else {}
    for name, row in known_rows(table, label, Names([*web.groups, *web.fleets])):
        if name not in web.groups:
            continue
        for key, column in columns.items():
            if (value := amount(table, row, column, name)) is not None:
                web.groups[name].pedigree[key] = value
        for fleet, column in fleets.items():
            if (value := amount(table, row, column, name)) is not None:
                web.fleets[fleet].pedigree[name] = value


def _blocks(table: Table, columns: list[int], web: FoodWeb) -> list[dict[str, int]]:
    """Detritus fates, landings and discards. Rpath knows them by position, as their names vary."""
    detritus = [name for name, group in web.groups.items() if group.is_detritus]
    fleets = list(web.fleets)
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
    return [_paired(table, block, names, web.notes) for block, names in blocks]


def _paired(
    table: Table, columns: list[int], names: Sequence[str], notes: list[str]
) -> dict[str, int]:
    """By name where every heading tells; else by how the names begin; else by position."""
    words = [keyword(_DECORATION.sub("", table.headings[each])) for each in columns]
    for length in (None, 3):
        by_word = {word[:length]: column for word, column in zip(words, columns, strict=True)}
        keys = [keyword(name)[:length] for name in names]
        if sorted(keys) == sorted(by_word):
            return {name: by_word[key] for name, key in zip(names, keys, strict=True)}
    paired = dict(zip(names, columns, strict=True))
    if len(paired) > 1:
        pairs = (f"{table.headings[column]} for {name}" for name, column in paired.items())
        notes.append(f"In {table.name}, columns are taken by position: {listing(pairs, most=4)}.")
    return paired
