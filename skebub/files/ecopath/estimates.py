"""Ecopath's own answers, to compare with."""

from skebub.base.names import Names
from skebub.files.ecopath.units import Units
from skebub.files.tables.tables import Table
from skebub.timestepper.food_web.web import FoodWeb

Estimates = dict[str, dict[str, float | None]]
"""By living group, then quantity."""


def read_estimates(table: Table, web: FoodWeb, units: Units | None) -> Estimates:
    label, names = table.required("group", "groupname"), Names(web.groups)
    columns = {
        "biomass": table.column("biomass"),
        "ee": table.column("ee", "ecotrophicefficiency"),
        "trophic_level": table.column("tl", "trophiclevel"),
    }
    factor = units.of_biomass(table, columns["biomass"]) if units else 1.0
    estimates: Estimates = {}
    for row in table.rows:
        name = names.find(row.cells[label])
        if name is not None and not web.groups[name].is_detritus:
            values = {key: table.number(row, column, name) for key, column in columns.items()}
            # A stanza's heading or a fleet can share a group's name, but has no biomass.
            if (biomass := values["biomass"]) or name not in estimates:
                estimates[name] = values | {"biomass": biomass and biomass * factor}
    return estimates
