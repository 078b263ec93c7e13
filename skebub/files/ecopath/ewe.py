"""The grids that Ecopath with Ecosim (EwE) exports, but for those of catches."""

import re
from collections.abc import Collection

from skebub.base.errors import listing
from skebub.base.names import Names
from skebub.files.ecopath.units import Units
from skebub.files.ecopath.web_rows import amount, known_rows, new_rows, place_faults, read_basics
from skebub.files.tables.cells import Row
from skebub.files.tables.diets import Diets
from skebub.files.tables.tables import Table, is_total
from skebub.timestepper.food_web.web import USUAL_UNASSIMILATED, FoodWeb, WebGroup

LABELS = ("groupname", "name", "group")
FLEET_LABELS = ("fleetname", "fleet", "fleetfate")
FATE_LABELS = ("sourcefate", "sourcename", *FLEET_LABELS, *LABELS)
OTHER_PRODUCTION = {
    "immigration": ("immigration",),
    "immigration_rate": ("immigrate", "immigrationrate"),
    "emigration": ("emigration",),
    "emigration_rate": ("emigrate", "emigrationrate"),
    "accumulation": ("biomassaccumulation", "biomaccumul", "biomaccum"),
    "accumulation_rate": ("barate", "biomassaccumulationrate", "biomaccrate"),
}
_PER_HABITAT = ("biomassinhabitatarea", "biomassinhabarea")
_COLUMNS = {
    "area": ("habarea", "habitatarea", "area"),
    "biomass": (*_PER_HABITAT, "biomass", "b"),
    "pb": ("productionbiomass", "prodbiom", "pb"),
    "z": ("totalmortality", "z"),
    "qb": ("consumptionbiomass", "consbiom", "qb"),
    "ee": ("ecotrophicefficiency", "ee"),
    "other_mortality": ("othermortality",),
    "pq": ("productionconsumption", "prodcons", "pq", "ge"),
    "unassimilated": (
        *("unassimconsumption", "unassimilconsumption", "unassimilatedconsumption"),
        *("unassimilcons", "unassim", "gs"),
    ),
    "detritus_input": ("detritusimport", "detrimport"),
}
_DEAD = re.compile(r"\b(d[eé]trit(us|os?)|discards?|offal|carrion)\b", re.IGNORECASE)
_KNOWN = {
    *("groupname", "trophiclevel"),
    *(word for words in (_COLUMNS | OTHER_PRODUCTION).values() for word in words),
}


def group_rows(table: Table) -> dict[str, Row]:
    """A row with a name and nothing else heads a population's stanzas."""
    label = table.required("groupname")
    rows = [
        row
        for row in table.rows
        if sum(bool(cell.strip()) for cell in row.cells) > 1
        and (_has_rates(table, row) or not is_total(row.cells[label]))
    ]
    return new_rows(table, label, rows)


def likely_pools(table: Table) -> list[str]:
    """Before the diets are known."""
    rows = group_rows(table).items()
    return [name for name, row in rows if _DEAD.search(name) or not _has_rates(table, row)]


def can_be_input(table: Table) -> bool:
    """Of a table of estimates."""
    return "groupname" in table.keywords and table.column(*_COLUMNS["pb"]) is not None


def _has_rates(table: Table, row: Row) -> bool:
    columns = (table.column(*_COLUMNS[key]) for key in ("pb", "z", "qb", "pq"))
    name = " ".join(row.cells[table.required("groupname")].split())
    return any(amount(table, row, column, name) for column in columns)


def read_basic_input(table: Table, diets: Diets, web: FoodWeb) -> Units:
    """EwE gives no type: a consumer has a diet, a producer only P/B, and detritus neither."""
    columns = {name: table.column(*keywords) for name, keywords in _COLUMNS.items()}
    units = Units(table, columns["biomass"], columns["pb"], web)
    area = columns["area"] if set(_PER_HABITAT) & set(table.keywords) else None
    rows = group_rows(table)
    for name, row in rows.items():
        is_stage = bool(amount(table, row, columns["z"], name))
        own = columns | {"pb": columns["z"]} if is_stage else columns
        pb, qb = (amount(table, row, own[key], name) for key in ("pb", "qb"))
        eats = bool(diets.get(name) or qb)
        is_pool = not eats and (not pb or bool(_DEAD.search(name)))
        if is_pool and pb:
            web.notes.append(f"{name} is taken for detritus by its name, though it has a P/B.")
        group = WebGroup(name, is_pool, 0.0 if eats else 1.0, is_stage=is_stage)
        read_basics(table, row, own, group, units)
        if group.biomass is not None and (share := amount(table, row, area, name)) is not None:
            group.biomass *= share
        if eats and columns["unassimilated"] is None:
            group.unassimilated = USUAL_UNASSIMILATED
        group.diet = diets.get(name, {})
        web.groups[name] = group
    place_faults(table, rows, columns, web)
    if columns["unassimilated"] is None:
        web.notes.append(
            f"{table.name} gives no unassimilated share, so EwE's usual "
            f"{USUAL_UNASSIMILATED:g} is taken."
        )
    if unread := [
        table.headings[at]
        for at, word in enumerate(table.keywords)
        if word and word not in _KNOWN and table.filled(at)
    ]:
        web.notes.append(f"In {table.name}, these columns are not used: {listing(unread)}.")
    doubtful = [
        name
        for name, row in rows.items()
        if web.groups[name].is_detritus
        and not web.groups[name].pb
        and _holds_an_ee(row, columns["ee"])
    ]
    if doubtful and "trophiclevel" not in table.keywords:  # estimates give every group an EE
        web.notes.append(
            f"Taken for detritus, as there is no P/B and no diet: {listing(doubtful)}. "
            "A producer needs its P/B."
        )
    read_other_production(table, web, units, rows)
    return units


def read_other_production(
    table: Table, web: FoodWeb, units: Units, rows: dict[str, Row] | None = None
) -> None:
    if rows is None:
        rows = dict(known_rows(table, table.required(*LABELS), Names(web.groups)))
    for field, keywords in OTHER_PRODUCTION.items():
        if (column := table.column(*keywords)) is not None:
            factor = (units.of_rate if field.endswith("rate") else units.of_flow)(table, column)
            for name, row in rows.items():
                setattr(web.groups[name], field, factor * (table.number(row, column, name) or 0))
    stages = [group for group in web.groups.values() if group.is_stage]
    growing = [each.name for each in stages if each.accumulation or each.accumulation_rate]
    if growing:
        web.notes.append(f"As in EwE, the accumulation of stages is left out: {listing(growing)}.")


def read_fates(table: Table, sources: Collection[str], web: FoodWeb) -> Diets:
    """The share that goes to each detritus group, by group or by fleet."""
    pools = Names(name for name, group in web.groups.items() if group.is_detritus)
    columns = {name: at for at, each in enumerate(table.headings) if (name := pools.find(each))}
    label = table.required(*FATE_LABELS)
    return {
        name: {pool: amount(table, row, column, name) or 0.0 for pool, column in columns.items()}
        for name, row in known_rows(table, label, Names(sources))
    }


def assume_fates(web: FoodWeb, discards_have_fates: bool) -> None:
    """Where the grids leave them out, and they are plain or needed."""
    pools = [name for name, group in web.groups.items() if group.is_detritus]
    blank = [name for name in pools if web.groups[name].biomass is None]
    if not web.has_fates and blank == pools and len(pools) == 1:
        web.send_waste_to(pools[0])
        web.notes.append(
            f"{pools[0]} has no biomass. As the only detritus it is given all dead matter, "
            "and its biomass follows from that."
        )
    elif not web.has_fates and blank:
        web.notes.append(
            f"The biomass of {listing(blank)} is unknown: give it, or the grid of detritus fates."
        )
    elif web.has_fates and not discards_have_fates:
        shares = {to: sum(g.fates.get(to, 0) for g in web.groups.values()) for to in pools}
        main = max(pools, key=lambda name: ("discard" in name.lower(), shares[name]))
        for fleet in web.fleets.values():
            fleet.fates = {main: 1.0}
        if any(any(fleet.discards.values()) for fleet in web.fleets.values()):
            web.notes.append(f"There is no grid of discard fates, so discards go to {main}.")


def _holds_an_ee(row: Row, column: int | None) -> bool:
    """That of detritus is never read, as EwE can leave anything there."""
    return column is not None and re.match(r"[0.,]*[1-9]", row.cells[column].strip()) is not None
