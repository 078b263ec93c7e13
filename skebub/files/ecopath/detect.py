"""Tell the files of an Ecopath model apart by their content, and read them as one web."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.ecopath import ewe, rpath
from skebub.files.tables.cells import Sheet
from skebub.files.tables.diets import Diets, find_diets, read_diets
from skebub.files.tables.tables import Table
from skebub.timestepper.food_web.web import IMPORT, FoodWeb
from skebub.timestepper.schema.validation import DIET_TOLERANCE

# Each kind of table, with the words that mark its header. The first that fits is taken.
_HEADERS = [
    ("estimates", {"groupname", "trophiclevel"}),
    ("estimates", {"group", "tl"}),
    ("Rpath model", {"group", "type"}),
    ("stanzas", {"stgroupnum"}),
    ("pedigree", {"group", "pb", "diet"}),
    ("basic input", {"groupname", "productionbiomass"}),
    ("catches", {"groupname", "total"}),
    ("series", {"year"}),
]
_MOST = {"diet": 1, "pedigree": 1, "catches": 2}
_ESTIMATES = {
    "biomass": ("biomass",),
    "ee": ("ee", "ecotrophicefficiency"),
    "trophic_level": ("tl", "trophiclevel"),
}

Estimates = dict[str, dict[str, float | None]]
"""By living group, then quantity."""


class EcopathFiles(NamedTuple):
    web: FoodWeb
    kinds: dict[str, str]
    """What each file was taken for."""
    estimates: dict[str, Estimates]
    """By file: Ecopath's own answers, for comparison and never as input."""


def read_tables(sheets: list[Sheet]) -> EcopathFiles:
    mistakes = Mistakes()
    with mistakes.gathering():
        found = _read(sheets, mistakes)
    mistakes.raise_any()
    return found


def _kind(words: Iterable[str]) -> str | None:
    given = set(words)
    return next((kind for kind, marks in _HEADERS if marks <= given and len(given) > 1), None)


def _read(sheets: list[Sheet], mistakes: Mistakes) -> EcopathFiles:
    tables, unknown = defaultdict(list), []
    for sheet in sheets:
        if table := Table.find(sheet, lambda words: _kind(words) is not None, mistakes):
            tables[str(_kind(table.keywords))].append(table)
        else:
            unknown.append(sheet)
    if len(bases := tables["Rpath model"] + tables["basic input"]) != 1:
        given = f"not {listing(each.source for each in bases)}" if bases else "but none is here"
        raise InputError(
            "an Ecopath model has one table of groups, either Rpath's model file (Group, Type, "
            f"Biomass, PB...) or EwE's basic input (Group name, Production / biomass...), {given}"
        )
    web = _read_rpath(tables, unknown) if tables["Rpath model"] else _read_ewe(tables, unknown)
    for table in tables["pedigree"]:
        rpath.read_pedigree(table, web)
    for kind, most in _MOST.items():
        if len(tables[kind]) > most:
            sources = listing(each.source for each in tables[kind])
            mistakes.add(f"{sources}: each holds the {kind}; give no more than {most}")
    web.notes += [
        f"{table.source} is a series by year, and is not imported; name it in a scenario."
        for table in tables["series"]
    ]
    kinds = {table.source: kind for kind, found in tables.items() for table in found}
    estimates = {table.source: _read_estimates(table, web) for table in tables["estimates"]}
    web.title = _title(bases[0].name)
    return EcopathFiles(web, kinds, estimates)


def _title(name: str) -> str:
    """`North_Sea-Basic_input` is the North Sea."""
    words = " ".join("".join(filter(str.isprintable, name)).replace("_", " ").split())
    return re.sub(r"(?i)[ -]+(model|base|basic input)$", "", words)


def _read_rpath(tables: dict[str, list[Table]], unknown: list[Sheet]) -> FoodWeb:
    for table in tables["catches"]:
        table.mistakes.add(f"{table.source}: is EwE's, and an Rpath model has its own catches")
    stages = [
        row.cells[column]
        for table in tables["stanzas"]
        if (column := table.column("group")) is not None
        for row in table.rows
    ]
    web = rpath.read_rpath_model(base := tables["Rpath model"][0], stages)
    diets = _read_diets(base, list(web.groups), tables["diet"], unknown)
    _feed(web, diets, tables["diet"][0])
    return web


def _read_ewe(tables: dict[str, list[Table]], unknown: list[Sheet]) -> FoodWeb:
    base = tables["basic input"][0]
    diets = _read_diets(base, list(ewe.group_rows(base)), tables["diet"], unknown)
    web = ewe.read_basic_input(base, diets)
    _feed(web, diets, tables["diet"][0])
    ewe.read_catches(sorted(tables["catches"], key=lambda table: table.name), web)
    if len(tables["catches"]) < 2:
        given = f"Only {tables['catches'][0].name}" if tables["catches"] else "Nothing"
        web.notes.append(f"{given} is counted as catch: give both the landings and the discards.")
    return web


def _read_diets(base: Table, groups: list[str], found: list[Table], sheets: list[Sheet]) -> Diets:
    """The diet file is known by the groups in its header, so it is sought last."""
    for sheet in sheets:
        if table := find_diets(sheet, groups, base.mistakes):
            found.append(table)
        else:
            base.mistakes.add(
                f"{sheet.source}: is none of Rpath's model, diet, pedigree or stanza files, nor "
                "EwE's basic input, diet composition, landings, discards or basic estimates"
            )
    if not found:
        raise InputError(f"{base.source}: needs its diet file beside it")
    return read_diets(found[0], groups if Names(groups).find(IMPORT) else [*groups, IMPORT])


def _feed(web: FoodWeb, diets: Diets, table: Table) -> None:
    for name, group in web.groups.items():
        group.diet = diets.get(name, {})
        total = sum(group.diet.values())
        if group.eats and abs(total - 1) > DIET_TOLERANCE:
            table.mistakes.add(f"{table.source}: the diet of {name} sums to {total:.6g}, not 1")
        elif group.diet and not group.eats:
            table.mistakes.add(f"{table.source}: {name} is a {group.kind} group, but has a diet")


def _read_estimates(table: Table, web: FoodWeb) -> Estimates:
    label, names = table.required("group", "groupname"), Names(web.groups)
    columns = {key: table.column(*keywords) for key, keywords in _ESTIMATES.items()}
    estimates: Estimates = {}
    for row in table.rows:
        name = names.find(row.cells[label])
        if name is not None and not web.groups[name].is_detritus:
            values = {key: table.number(row, column, name) for key, column in columns.items()}
            # A stanza's heading or a fleet can share a group's name, but has no biomass.
            if values["biomass"] or name not in estimates:
                estimates[name] = values
    return estimates
