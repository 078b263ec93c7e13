"""What is in a model? Its inputs as tables, and its food web as a picture."""

from __future__ import annotations

import functools
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.rates import times_a_year
from skebub.api.common.result import Result, readable
from skebub.api.common.web_tables import balance_frame, fleet_levels, web_tables
from skebub.base.errors import counted, listing
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.trophic_levels import levels_of
from skebub.timestepper.food_web.web import IMPORT
from skebub.timestepper.schema.model import Model, Part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HIGHEST_LEVEL = 7
_IN_WEB_TABLES = {"kind", "biomass", "pb", "qb", "ee", "first_age", "z"}
_BY_NAME = {"landings": "Landings", "discards": "Discards", "vulnerability": "Vulnerabilities"}


@dataclass(frozen=True, repr=False, eq=False)
class Overview(Result):
    model: Model

    @property
    def title(self) -> str:
        return self.model.label

    def findings(self) -> list[str]:
        groups, links = self.model.groups.values(), len(self.model.diet_links())
        kinds = Counter(each.kind for each in groups)
        detail = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
        web = self.balance.web if self.balance else None
        counts = {"fleet": len(web.fleets) if web else 0, "diet link": links}
        parts = [f"{len(groups)} groups ({detail})"]
        parts += [counted(count, what) for what, count in counts.items() if count]
        lines = [f"This {self.model.family} model has {listing(parts)}."]
        if web and web.species:
            lines.append(f"The species in stages: {listing(web.species, most=20)}.")
        return lines

    def warnings(self) -> list[str]:
        return list(self.model.caveats)

    @functools.cached_property
    def balance(self) -> MassBalance | None:
        """Of a model that keeps an Ecopath web."""
        return mass_balance(self.model.food_web()) if self.model.can("web") else None

    def tables(self) -> dict[str, pd.DataFrame]:
        given = self._given()
        if self.balance is None:
            return given
        groups = given.pop("Groups")
        others = groups.loc[:, [name.split(",")[0] not in _IN_WEB_TABLES for name in groups]]
        if len(others := others.dropna(how="all")):
            given = {"Other values of the groups": others} | given
        return web_tables(self.model.food_web(), self.balance) | given

    def inputs(self) -> dict[str, pd.DataFrame]:
        """As the model gives them, with its diets and other tables by name."""
        tables = self._given() | ({"Diets": self.diet_table()} if self.model.diet_links() else {})
        for field, caption in _BY_NAME.items():
            rows = {
                name: ", ".join(f"{key} {readable(value)}" for key, value in values.items())
                for name, group in self.model.groups.items()
                if isinstance(values := group.get(field), dict) and values
            }
            if rows:
                unit = self.model.unit_of(f"{next(iter(rows))}.{field}")
                table = pd.Series(rows).rename_axis("group").to_frame(field)
                tables[", ".join(filter(None, [caption, unit]))] = table
        return tables

    def _given(self) -> dict[str, pd.DataFrame]:
        rows = [
            {"kind": group.kind} | self._cells(group, f"{name}.")
            for name, group in self.model.groups.items()
        ]
        groups = pd.DataFrame(rows, pd.Index(list(self.model.groups), name="group"))
        tables = {"Groups": groups.dropna(axis=1, how="all")}
        fleets = self.model.parts("fleets")
        if efforts := {name: _cell(f.effort) for name, f in fleets.items() if f.effort != 1}:
            table = pd.Series(efforts).rename_axis("fleet").to_frame("effort")
            tables["Efforts, as multiples of the balanced web's"] = table
        if whole := self._cells(self.model, ""):
            tables["The whole model"] = pd.Series(whole).rename_axis("parameter").to_frame("value")
        return tables

    def _cells(self, part: Part, prefix: str) -> dict[str, Any]:
        """By name and unit. Monthly fishing has its annual rate beside it."""
        cells = {}
        for name, value in part.numbers().items():
            unit = self.model.unit_of(prefix + name)
            cells[f"{name}, {unit}" if unit else name] = _cell(value)
            if name == "fishing" and isinstance(value, float):
                cells["fishing, per year"] = times_a_year(unit) * value
        return cells

    def diet_table(self) -> pd.DataFrame:
        """A row for each predator, with its prey from the largest share down."""
        diets = {
            name: ", ".join(
                f"{prey} {readable(100 * s)}%" for prey, s in Counter(g.shares).most_common() if s
            )
            for name, g in self.model.groups.items()
            if g.shares
        }
        return pd.Series(diets, dtype=str).rename_axis("predator").to_frame("diet")

    def to_dict(self) -> dict[str, Any]:
        return self.model.to_dict()

    def plot(self) -> Figure:
        from skebub.plots.web.food_web import plot_food_web

        if self.balance is None:
            groups, flows = _input_web(self.model) or _first_year_web(self.model)
        else:
            groups, flows = _balanced_web(self.balance)
        flows = flows.reindex(index=groups.index, columns=groups.index).astype(float).fillna(0.0)
        diets = flows.div(flows.sum(axis=1).replace(0, 1), axis=0)
        if "level" not in groups:
            # Shrunk and capped, so that even groups that eat only each other can be drawn.
            levels = np.minimum(levels_of((1 - 1e-9) * diets.to_numpy()), _HIGHEST_LEVEL)
            groups = groups.assign(level=levels.round(6))
        species = self.balance.web.species.values() if self.balance else ()
        stages = [[stage.group for stage in each.stages] for each in species]
        return plot_food_web(self.title, groups, diets, self.model.unit, stages)


def _balanced_web(balance: MassBalance) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A fleet is drawn as a predator, as large as its catch."""
    groups = balance_frame(balance).rename(columns={"trophic_level": "level"})
    caught = pd.DataFrame(balance.caught, groups.index, list(balance.web.fleets))
    fleets = pd.DataFrame(
        {"kind": "fleet", "biomass": caught.sum(), "level": fleet_levels(balance)}
    )
    eaten = pd.DataFrame(balance.eaten, groups.index, groups.index)
    nodes = pd.concat([groups, fleets[fleets["biomass"] > 0]]) if caught.any(axis=None) else groups
    return nodes[["kind", "biomass", "level"]], eaten.join(caught).T


def _input_web(model: Model) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Groups and their diets, in a family that has diets. Imported food has no trophic level."""
    if all(group.get("diet") is None for group in model.groups.values()):
        return None
    rows = {name: (group.kind, group.get("biomass")) for name, group in model.groups.items()}
    groups = pd.DataFrame.from_dict(rows, "index", columns=["kind", "biomass"])
    diets = pd.DataFrame.from_dict({n: dict(g.shares) for n, g in model.groups.items()}, "index")
    return groups[(groups.index != IMPORT) | (groups["kind"] == "dynamic")], diets


def _first_year_web(model: Model) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Who eats whom in the first year, in a family that works that out for itself."""
    annual_map = model.annual_map()
    year = annual_map.run(annual_map.start, 1).annual
    flows = pd.Series(year["eaten"][0], pd.MultiIndex.from_tuples(annual_map.links))
    flows = flows[flows > 0].unstack()
    kinds = [model.groups[n].kind if n in model.groups else "dynamic" for n in annual_map.groups]
    groups = pd.DataFrame({"kind": kinds, "biomass": year["biomass"][0]}, annual_map.groups)
    return groups[groups.index.isin([*flows.index, *flows.columns])], flows


def _cell(value: Any) -> Any:
    return " ".join(map(readable, value)) if isinstance(value, tuple) else value
