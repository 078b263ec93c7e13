"""Where is everything, month by month?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from skebub.api.common.grid_datasets import require_grid, year_of_maps
from skebub.api.common.inputs import ModelLike, ScenarioLike, as_model, as_scenario
from skebub.api.common.result import Result
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import equilibrium
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.runs.map_view import PICTURES, View
from skebub.api.runs.run import start_of_year
from skebub.base.calendar import MONTH_NAMES
from skebub.base.errors import InputError, SolutionError, require_known
from skebub.files.disk.atomic import replacing
from skebub.files.disk.suffixes import require_suffix
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WHOLE = "whole sea"
_BY_MONTH = {
    "biomass": "Biomass",
    "consumption": "Eaten",
    "catch": "Catch",
    "growth": "Growth %",
    "starvation": "Starved %",
}


def maps(
    model: ModelLike | Equilibrium,
    *,
    year: int | None = None,
    scenario: ScenarioLike = None,
    regulated: bool = True,
    outputs: Sequence[str] | None = None,
    group: str | None = None,
    picture: str = "map",
    months: Sequence[int] | None = None,
    at: Sequence[Sequence[float]] | None = None,
    by: str = "subregion",
) -> Maps:
    """One year of a gridded model: Gallagher's outputs by cell, by subregion and in total.

    Args:
        model: A gridded model, or an equilibrium already found for one.
        year: A year of a run from the input biomass. By default the equilibrium, or with a
            scenario its last year.
        outputs: Keep only these, beside biomass. The first is the one that is drawn.
        group: The group that findings, tables and pictures are about.
        picture: What `plot` draws: `map`, `bathymetry`, `migration`, `section` or `diet`.
        months: Those to draw.
        at: Latitudes and longitudes: the cells for `diet`, or the two ends of a `section`.
        by: What a row of `to_frame` is: a `subregion` or a `cell`.
    """
    found = model if isinstance(model, Equilibrium) else None
    model = model if isinstance(model, Equilibrium) else as_model(model)
    gridded = require_grid(model.model if isinstance(model, Equilibrium) else model)
    require_known(by, ("subregion", "cell"), "kind of row")
    outputs = [outputs] if isinstance(outputs, str) else outputs
    view = View(gridded, picture, group, (outputs or ["biomass"])[0], months or (), at or ())
    plan = as_scenario(scenario)
    if year is None and scenario is None:
        found = found or equilibrium(gridded, regulated=regulated)
        annual_map, state, when = found.annual_map, found.state, "the equilibrium year"
    else:
        year = plan.last_year if year is None else year
        in_force, annual_map, state = start_of_year(gridded, plan, year, Setup(regulated), None)
        view, when = replace(view, model=require_grid(in_force)), f"year {year}"
    kept = outputs and [*outputs, *PICTURES[picture]]
    dataset = year_of_maps(view.model, annual_map, state, kept)
    if not np.isfinite(dataset["total_biomass"]).all():
        raise SolutionError(f"The numbers overflow in {when}; map an earlier one.")
    return Maps(view, when, dataset.assign_attrs(period=when), by)


@dataclass(frozen=True, repr=False, eq=False)
class Maps(Result):
    """`to_dataset` gives each output three times: `cell_NAME`, `subregion_NAME`, `total_NAME`."""

    _view: View
    _when: str
    _dataset: xr.Dataset
    _by: str

    @property
    def model(self) -> Model:
        return self._view.model

    @property
    def title(self) -> str:
        return f"Maps of {self._when}: {self.model.label}"

    def findings(self) -> list[str]:
        group = self._view.subject
        by_region = self._dataset["subregion_biomass"].sel(group=group).to_pandas()
        shares = by_region.div(by_region.sum(axis=1), axis=0).fillna(0)
        home, swinging = shares.mean().idxmax(), (shares.max() - shares.min()).idxmax()
        low, high = shares[swinging].idxmin(), shares[swinging].idxmax()
        lines = [f"{shares[home].mean():.0%} of {group} is in {home}, over the year."]
        if shares[swinging][high] - shares[swinging][low] >= 0.01:
            lines.append(
                f"Its share in {swinging} moves most: from {shares[swinging][low]:.0%} in "
                f"{_month_name(low)} to {shares[swinging][high]:.0%} in {_month_name(high)}."
            )
        return lines

    def warnings(self) -> list[str]:
        return list(self.model.caveats)

    def tables(self) -> dict[str, pd.DataFrame]:
        data, group = self._dataset, self._view.subject
        unit = data["total_biomass"].attrs["units"]
        tables = {}
        if self._view.group is None:
            tables[f"The year over the whole sea, in {unit}"] = self._year("total")
        tables[f"The year of {group} by subregion, in {unit}"] = self._year(
            "subregion", group=group
        ).rename_axis("subregion")
        if self._view.group is not None:
            columns = {h: data.get(f"total_{name}") for name, h in _BY_MONTH.items()}
            tables[f"The months of {group} over the whole sea, in {unit}"] = pd.DataFrame(
                {h: v.sel(group=group).to_pandas() for h, v in columns.items() if v is not None}
            )
        return {caption: table.round(9) + 0.0 for caption, table in tables.items()}

    def to_dict(self) -> dict[str, Any]:
        """Totals and subregions, by output and group, each with its twelve months."""
        data = self._dataset
        groups, regions = data["group"].to_numpy().tolist(), data["region"].to_numpy().tolist()
        content: dict[str, Any] = {"period": self._when, "units": {}, "total": {}, "subregion": {}}
        for name in self._outputs():
            total, parts = data[f"total_{name}"], data[f"subregion_{name}"]
            content["units"][name] = total.attrs["units"]
            content["total"][name] = dict(zip(groups, total.to_numpy().T, strict=True))
            content["subregion"][name] = {
                group: dict(zip(regions, values, strict=True))
                for group, values in zip(groups, parts.to_numpy().transpose(1, 2, 0), strict=True)
            }
        return content

    def to_frame(self) -> pd.DataFrame:
        """A row for each month, group, and cell or subregion; then the whole sea is one more. A
        column `eats PREY` holds each prey's share of the food."""
        if self._by == "cell":
            table = self._long("cell", ["latitude", "longitude"]).dropna(subset="biomass")
        else:
            whole = self._long("total", []).assign(region=_WHOLE).set_index("region", append=True)
            table = pd.concat([self._long("subregion", ["region"]), whole])
            table = table.rename_axis(index={"region": "subregion"})
        return table

    def to_dataset(self) -> xr.Dataset:
        return self._dataset

    def plot(
        self,
        picture: str | None = None,
        *,
        group: str | None = None,
        output: str | None = None,
        months: Sequence[int] | None = None,
        at: Sequence[Sequence[float]] | None = None,
    ) -> Figure:
        """One of the pictures. What is not given is as it was given to `maps`."""
        from skebub.plots.grid import map_details, maps

        view = self._changed(picture=picture, group=group, output=output, months=months, at=at)
        data, grid, months = self._dataset, view.model.grid, view.shown_months
        note = self._note
        if view.picture == "bathymetry":
            return maps.plot_bathymetry(grid, note)
        if view.picture == "migration":
            return maps.plot_migration(grid, data.sel(group=view.subject), months, note)
        if view.picture == "diet":
            diets = view.model.groups[view.subject].model_dump()
            eaten = data["cell_diet"].isel(link=(data["predator"] == view.subject).to_numpy())
            return map_details.plot_diet(grid, eaten, diets, view.cells, months, note)
        if view.picture == "section":
            return map_details.plot_section(grid, self._field(view), view.cells, months, note)
        return maps.plot_field(grid, self._field(view), months, note)

    def animate(
        self, path: str | PathLike[str], *, group: str | None = None, output: str | None = None
    ) -> None:
        """Write the twelve months of one map as a GIF."""
        from skebub.plots.grid.maps import animate

        require_suffix(Path(path), [".gif"])
        view = self._changed(picture="map", group=group, output=output)
        field = self._field(view)
        with replacing(Path(path)) as draft:
            animate(view.model.grid, field, self._note, draft)

    def figures(self) -> dict[str, Figure]:
        """The pictures that give a first look, by caption."""
        group = self._view.subject
        found = {
            "Depths and subregions": self.plot("bathymetry"),
            f"Biomass of {group}": self.plot("map", output="biomass"),
        }
        if (change := self._dataset.get("cell_seasonal_change")) is not None and (
            np.nanmax(np.abs(change.sel(group=group))) > 0
        ):
            found[f"Migration of {group}"] = self.plot("migration")
        return found

    @property
    def _note(self) -> str:
        return " ".join([f"{self.model.label}: {self._when}.", *self.model.caveats])

    def _changed(self, **choices: Any) -> View:
        view = replace(self._view, **{name: v for name, v in choices.items() if v is not None})
        for name in PICTURES[view.picture] or [view.output]:
            if f"cell_{name}" not in self._dataset:
                raise InputError(f"the output {name} was left out, so it cannot be drawn")
        return view

    def _field(self, view: View) -> xr.DataArray:
        """A rate means nothing where the group is all but absent, and is left out there."""
        if view.output == "diet":
            raise InputError("a diet is not one map; choose the picture `diet`")
        data = self._dataset.sel(group=view.subject)
        field, biomass = data[f"cell_{view.output}"], data["cell_biomass"]
        return (
            field.where(biomass > 1e-4 * biomass.mean()) if field.attrs["units"] == "%" else field
        )

    def _outputs(self) -> list[str]:
        """Those by group."""
        names = (str(name) for name, v in self._dataset.data_vars.items() if "group" in v.dims)
        return [name.removeprefix("total_") for name in names if name.startswith("total_")]

    def _year(self, scope: str, **chosen: str) -> pd.DataFrame:
        data = self._dataset.sel(chosen)
        biomass = data[f"{scope}_biomass"]
        columns = {
            "Mean biomass": biomass.mean("month"),
            "Lowest": biomass.min("month"),
            "Highest": biomass.max("month"),
        }
        for name in ("consumption", "catch"):
            if f"{scope}_{name}" in data:
                columns[_BY_MONTH[name]] = data[f"{scope}_{name}"].sum("month")
        return pd.DataFrame({name: each.to_pandas() for name, each in columns.items()})

    def _long(self, scope: str, dimensions: list[str]) -> pd.DataFrame:
        data = self._dataset
        columns = {name: data[f"{scope}_{name}"] for name in self._outputs()}
        if (diet := data.get(f"{scope}_diet")) is not None:
            for prey in dict.fromkeys(data["prey"].to_numpy().tolist()):
                links = diet.isel(link=(data["prey"] == prey).to_numpy())
                by_predator = links.swap_dims(link="predator").rename(predator="group")
                columns[f"eats {prey}"] = by_predator.reindex(group=data["group"], fill_value=0)
        table = xr.Dataset({name: each.reset_coords(drop=True) for name, each in columns.items()})
        return table.to_dataframe(["month", "group", *dimensions])


def _month_name(month: int) -> str:
    return MONTH_NAMES[month - 1]
