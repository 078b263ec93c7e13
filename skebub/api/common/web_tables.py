"""A balanced Ecopath web as tables: its groups, its fleets and its stages."""

import numpy as np
import pandas as pd

from skebub.base.arrays import Vector
from skebub.timestepper.food_web.mass_balance import MassBalance
from skebub.timestepper.food_web.web import FoodWeb

_VISIBLE = 5e-3
"""A smaller difference between the two tools' trophic levels is not worth a column."""
_INPUTS = {"biomass": "biomass", "pb": "PB", "qb": "QB", "ee": "EE"}


def web_tables(given: FoodWeb, balance: MassBalance) -> dict[str, pd.DataFrame]:
    """With what the balance solves for."""
    unit, groups = given.unit, group_table(balance)
    groups["Catch"] = balance.catch
    groups["Solved for"] = _solved_for(given)
    tables = {
        f"Groups, in {unit} and per year": groups,
        f"Fleets, in {unit} a year": fleet_table(balance),
        f"Stages, with biomass in {unit}": _stage_table(balance),
    }
    return {caption: table for caption, table in tables.items() if len(table)}


def levels_by_tool(balance: MassBalance) -> dict[str, Vector]:
    return {"Rpath": balance.trophic_level, "EwE": balance.ewe_trophic_level}


def fleet_levels(balance: MassBalance) -> dict[str, float]:
    return balance.fleet_levels(levels_by_tool(balance)[balance.web.level_rule])


def balance_frame(balance: MassBalance) -> pd.DataFrame:
    groups = balance.web.groups
    columns = {
        "kind": [group.kind for group in groups.values()],
        "trophic_level": levels_by_tool(balance)[balance.web.level_rule],
        "biomass": balance.biomass,
        "pb": np.where(np.isnan(balance.inflow), np.nan, balance.pb),
        "qb": np.where([group.eats for group in groups.values()], balance.qb, np.nan),
        "ee": balance.ee,
        "catch": balance.catch,
    }
    return pd.DataFrame(columns, pd.Index(groups, name="group"))


def group_table(balance: MassBalance) -> pd.DataFrame:
    table = balance_frame(balance).drop(columns=["kind", "catch"])
    table.columns = pd.Index(["Trophic level", "Biomass", "PB", "QB", "EE"])
    for tool, levels in levels_by_tool(balance).items():
        if np.abs(levels - table["Trophic level"]).max() > _VISIBLE:
            table.insert(1, f"Level in {tool}", levels)
    return table


def fleet_table(balance: MassBalance) -> pd.DataFrame:
    caught = balance.caught.sum(axis=0)
    columns = {
        "Landings": balance.landings.sum(axis=0),
        "Dead discards": balance.discards.sum(axis=0),
        "Trophic level": np.where(caught > 0, list(fleet_levels(balance).values()), np.nan),
    }
    return pd.DataFrame(columns, pd.Index(balance.web.fleets, name="fleet"))


def _stage_table(balance: MassBalance) -> pd.DataFrame:
    biomass = dict(zip(balance.web.groups, balance.biomass, strict=True))
    rows = [
        (name, stage.group, stage.first_age, stage.z, biomass[stage.group], stage.leads)
        for name, species in balance.web.species.items()
        for stage in species.stages
    ]
    columns = ["species", "Stage", "From month", "Z per year", "Biomass", "Leads"]
    return pd.DataFrame(rows, columns=columns).set_index("species")


def _solved_for(given: FoodWeb) -> list[str]:
    """By group, which of Ecopath's four inputs the balance gives."""
    followers = {s.group for each in given.species.values() for s in each.stages if not s.leads}
    found = []
    for name, group in given.groups.items():
        blank = {field for field in _INPUTS if vars(group)[field] is None}
        blank |= {"biomass", "qb"} if name in followers else set()
        blank |= {"ee"} if name in followers or not blank & {"biomass", "pb"} else set()
        blank -= set() if group.eats else {"qb"}
        found.append(", ".join(label for field, label in _INPUTS.items() if field in blank))
    return found
