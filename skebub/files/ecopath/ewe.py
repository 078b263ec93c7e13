"""The grids that Ecopath with Ecosim (EwE) exports."""

import re
from collections.abc import Sequence

from skebub.base.names import Names
from skebub.files.ecopath.web_rows import amount, known_rows, new_rows, read_basics
from skebub.files.tables.cells import Row
from skebub.files.tables.diets import Diets
from skebub.files.tables.tables import Table, is_total
from skebub.timestepper.food_web.web import Fleet, FoodWeb, WebGroup

_COLUMNS = {
    "biomass": ("biomassinhabitatarea", "biomass"),
    "pb": ("productionbiomass",),
    "qb": ("consumptionbiomass",),
    "ee": ("ecotrophicefficiency",),
    "other_mortality": ("othermortality",),
    "pq": ("productionconsumption",),
    "unassimilated": ("unassimconsumption",),
    "detritus_input": ("detritusimport",),
}


def group_rows(table: Table) -> dict[str, Row]:
    """A row with a name and nothing else heads a population's stanzas."""
    label = table.required("groupname")
    rows = [row for row in table.rows if sum(bool(cell.strip()) for cell in row.cells) > 1]
    return new_rows(table, label, rows)


def read_basic_input(table: Table, diets: Diets) -> FoodWeb:
    """EwE gives no type: a consumer has a diet, a producer only P/B, and detritus neither."""
    columns = {name: table.column(*keywords) for name, keywords in _COLUMNS.items()}
    area, total = table.column("habarea", "habitatarea"), table.column("totalmortality")
    web = FoodWeb({}, {}, has_fates=False)
    for name, row in group_rows(table).items():
        is_stage = table.number(row, total, name) is not None
        own = columns | {"pb": total} if is_stage else columns
        pb, qb, ee = (table.number(row, own[key], name) for key in ("pb", "qb", "ee"))
        eats = bool(diets.get(name) or qb)
        is_detritus = not eats and not pb and ee is None
        group = WebGroup(name, is_detritus, 0.0 if eats else 1.0, is_stage=is_stage)
        read_basics(table, row, own, group)
        share = amount(table, row, area, name)
        if group.biomass is not None and share is not None and _is_per_habitat(table):
            group.biomass *= share
        if is_detritus and group.biomass is None:
            cause = "is missing; a group without P/B or a diet is detritus, which needs one"
            table.complain(row, own["biomass"], cause, name)
        web.groups[name] = group
    return web


def read_catches(tables: Sequence[Table], web: FoodWeb) -> None:
    """Landings and discards look alike, and only their sum counts. A file's name tells which."""
    for table in tables:
        label = table.required("groupname")
        columns = {
            column: re.sub(r"\s*\([^()]*/[^()]*\)$", "", table.headings[column])
            for column in table.named_columns(label, table.numbering(label))
            if not is_total(table.headings[column])
        }
        known = Names(web.fleets)
        fleets = {
            column: web.fleets.setdefault(known.find(name) or name, Fleet(name))
            for column, name in columns.items()
        }
        for name, row in known_rows(table, label, Names(web.groups)):
            for column, fleet in fleets.items():
                caught = fleet.discards if "discard" in table.name.lower() else fleet.landings
                caught[name] = caught.get(name, 0.0) + (amount(table, row, column, name) or 0.0)


def _is_per_habitat(table: Table) -> bool:
    return _COLUMNS["biomass"][0] in table.keywords
