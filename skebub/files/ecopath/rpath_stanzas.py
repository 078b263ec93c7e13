"""Rpath's two stanza files: one of staged species, and one of their stages."""

from typing import NamedTuple

from skebub.base.errors import listing
from skebub.base.names import Names
from skebub.files.ecopath.web_rows import amount, known_rows
from skebub.files.tables.cells import Row
from skebub.files.tables.numerals import BLANKS
from skebub.files.tables.tables import Table, keyword
from skebub.timestepper.food_web.checks import order_stages
from skebub.timestepper.food_web.web import FoodWeb, Stage, StagedSpecies

SPECIES_COLUMNS = {
    "k": "VBGF_Ksp",
    "d": "VBGF_d",
    "maturity_weight": "Wmat",
    "accumulation_rate": "BAB",
    "recruit_power": "RecPower",
}
_ROUNDING = 0.01
_TRUE = ("true", "t", "1", "10", "yes", "y")
"""As keywords, in which 1.0 is 10."""


class Stanzas(NamedTuple):
    species: list[Table]
    stages: list[Table]


def read_stanzas(tables: Stanzas, web: FoodWeb) -> None:
    for table in tables.species:  # early versions of Rpath wrote VGBF
        table.keywords = [word.replace("vgbf", "vbgf") for word in table.keywords]
    stages: dict[float | None, list[Stage]] = {}
    for table in tables.stages:
        label = table.required("group")
        # A model without stages has a row of NA.
        table.rows = [row for row in table.rows if row.cells[label].strip() not in BLANKS]
        for name, row in known_rows(table, label, Names(web.groups)):
            web.groups[name].is_stage = True
            if tables.species:
                number = table.number(row, table.required("stgroupnum"), name)
                stages.setdefault(number, []).append(_stage(table, row, name, web))
    if not (tables.species and tables.stages):
        web.notes += [
            f"{table.name} needs Rpath's other stanza file beside it, so stages are not solved."
            for table in tables.species + tables.stages
            if table.rows and table.filled(table.required("group", "vbgfksp"))
        ]
        return
    table = tables.species[0]
    for row in table.rows:
        number = table.number(row, table.required("stgroupnum"))
        if members := stages.pop(number, None):
            species = _species(table, row, members)
            if species.name in web.species:
                table.complain(row, None, f"{species.name} is given twice")
            web.species[species.name] = species
    for members in stages.values():
        table.mistakes.add(f"{table.source}: has no row for the StGroupNum of {members[0].group}")
    order_stages(web)
    if apart := [
        f"{stage.group} (Z {stage.z:g}, PB {pb:g})"
        for species in web.species.values()
        for stage in species.stages
        if (pb := web.groups[stage.group].pb) and abs(stage.z - pb) > _ROUNDING * pb
    ]:
        web.notes.append(
            "A stage's Z sets its biomass, and its PB its production, but they differ: "
            f"{listing(apart)}."
        )


def _stage(table: Table, row: Row, name: str, web: FoodWeb) -> Stage:
    """Z and PB are the same thing, so either stands for the other."""
    group, ages, leading = web.groups[name], table.required("first"), table.column("leading")
    first = amount(table, row, ages, name)
    if first is None or first % 1:
        table.complain(row, ages, "must be a whole number of months", name)
    z = amount(table, row, table.column("z"), name) or group.pb or 0.0
    if group.pb is None:
        group.pb = z
    leads = leading is not None and keyword(row.cells[leading]) in _TRUE
    return Stage(name, int(first or 0), z, leads)


def _species(table: Table, row: Row, stages: list[Stage]) -> StagedSpecies:
    label = table.column("stanzagroup")
    name = " ".join(row.cells[label].split()) if label is not None else ""
    species = StagedSpecies(name or stages[0].group, stages, k=0.0)
    for field, heading in SPECIES_COLUMNS.items():
        if (value := table.number(row, table.column(keyword(heading)), species.name)) is not None:
            setattr(species, field, value)
    return species
