"""A run's Dataset as a `Result`, for the command line, files and the report."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from skebub.api.common.result import Result, readable
from skebub.base.errors import listing, require_known
from skebub.files.results.results import attribute, model_of
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTABLE_DIP, _STILL = 0.05, 5e-5
_KEPT_AS_JSON = ("model", "setup", "scenario", "notes", "replaced_formulas")


@dataclass(frozen=True, repr=False, eq=False)
class RunSummary(Result):
    run: xr.Dataset

    @functools.cached_property
    def model(self) -> Model:
        return model_of(self.run)

    @property
    def title(self) -> str:
        return f"Run, years {self._years[0]} to {self._years[-1]}: {self.run.attrs['title']}"

    def findings(self) -> list[str]:
        biomass = self._dynamic("biomass")
        if len(biomass) < 2:
            return []
        change = (biomass.iloc[-1] / biomass.iloc[0] - 1).dropna()
        drift = (biomass.iloc[-1] / biomass.iloc[-2] - 1).abs().fillna(0)
        if (biomass.max() <= biomass.min() * (1 + _STILL)).all():
            return ["Every group holds still."]
        largest = change.abs().idxmax()
        lines = [
            f"From the first year to the last, {largest} changes most: by {change[largest]:+.2%}.",
            f"In the last year no group changes by more than {drift.max():.2%}.",
        ]
        lowest = (biomass.min() / biomass.iloc[0]).dropna()
        deepest = lowest.idxmin()
        if lowest[deepest] < 1 + min(change[deepest], 0) - _NOTABLE_DIP:
            lines.insert(
                1,
                f"On the way {deepest} falls furthest, to {lowest[deepest]:.0%} of its first "
                f"year, in year {biomass[deepest].idxmin()}.",
            )
        return lines

    def headline(self) -> list[str]:
        return ["The scenario.", *(self.findings()[:-1] or self.findings())]

    def warnings(self) -> list[str]:
        lines = list(attribute(self.run, "notes"))
        lines += [f"{group} collapses in year {year}." for group, year in self._collapses().items()]
        if short := self._shortfalls():
            missed, caught = sum(short.values()), float(self.run["catch"].sum())
            lines.append(
                f"The stocks cannot supply {readable(missed)} {self.model.unit} of the fixed "
                f"catches, against {readable(caught)} caught in all: {listing(short)}."
            )
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        biomass = self.run["biomass"].to_pandas()
        rows = np.unique(np.linspace(0, len(biomass) - 1, 3).round().astype(int))
        table = pd.DataFrame({f"Year {biomass.index[row]}": biomass.iloc[row] for row in rows})
        table["Lowest"] = biomass.min()
        if "catch" in self.run:
            table["Last catch"] = self.run["catch"][-1].to_pandas()
        if "regulation" in self.run:
            growth, regulation = (self.run[name][-1] for name in ("growth", "regulation"))
            share = 100 * regulation / abs(growth).where(growth != 0)
            table["Regulation % of growth"] = share.round(1).to_pandas() + 0.0
        if short := self._shortfalls():
            table["Total shortfall"] = pd.Series(short)
        return {f"Annual mean biomass, {self.model.unit}": table}

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"years": self._years, "unit": self.model.unit}
        for name, values in self.run.data_vars.items():
            if values.dims in (("year", "group"), ("year", "month", "group")):
                by_group = values.transpose("group", ...).to_numpy()
                content[str(name)] = dict(zip(self._groups, by_group, strict=True))
        return content | {"collapsed": self._collapses()}

    def to_frame(self) -> pd.DataFrame:
        """A row for each year, month if the run has them, and group; a column `eats PREY` for
        each prey."""
        prefix = "monthly_" if "monthly_biomass" in self.run else ""
        dimensions = self.run[f"{prefix}biomass"].dims
        names = [name for name, values in self.run.data_vars.items() if values.dims == dimensions]
        table = self.run[names].reset_coords(drop=True).to_dataframe(dimensions)
        table = table.rename(columns=lambda name: name.removeprefix(prefix))
        if f"{prefix}eaten" not in self.run:
            return table
        eaten = self.run[f"{prefix}eaten"]
        columns, prey = pd.factorize(eaten["prey"].to_numpy())
        matrix = np.zeros((*eaten.shape[:-1], len(self._groups), len(prey)))
        matrix[..., pd.Index(self._groups).get_indexer(eaten["predator"]), columns] = eaten
        labels = [f"eats {name}" for name in prey]
        return table.join(pd.DataFrame(matrix.reshape(len(table), -1), table.index, labels))

    def to_dataset(self) -> xr.Dataset:
        return self.run

    def plot(self, variable: str = "biomass", groups: list[str] | None = None) -> Figure:
        from skebub.plots.run import plot_run

        by_group = [str(n) for n, v in self.run.data_vars.items() if v.dims == ("year", "group")]
        require_known(variable, by_group, "result")
        for group in groups or ():
            require_known(group, self._groups, "group")
        return plot_run(self.run, variable, groups or list(self._dynamic(variable)))

    def _provenance(self) -> dict[str, Any]:
        made = dict(self.run.attrs)
        made |= {name: attribute(self.run, name) for name in _KEPT_AS_JSON if name in made}
        units = {name: values.attrs.get("units") for name, values in self.run.data_vars.items()}
        return made | {"units": {name: unit for name, unit in units.items() if unit}}

    @property
    def _years(self) -> list[int]:
        return [int(year) for year in self.run["year"].to_numpy()]

    @property
    def _groups(self) -> list[str]:
        return [str(group) for group in self.run["group"].to_numpy()]

    def _dynamic(self, variable: str) -> pd.DataFrame:
        return pd.DataFrame(
            self.run[variable].isel(group=self.run["dynamic"].to_numpy()).to_pandas()
        )

    def _collapses(self) -> dict[str, int]:
        """The first year in which each group that collapses is found so."""
        low = (self.run["biomass"] < COLLAPSE_SHARE * self.run["reference"]) & self.run["dynamic"]
        table = pd.DataFrame(low.to_pandas())
        return {str(group): int(table[group].idxmax()) for group in table if table[group].any()}

    def _shortfalls(self) -> dict[str, float]:
        if "shortfall" not in self.run:
            return {}
        totals = self.run["shortfall"].sum("year").to_series().sort_values(ascending=False)
        return {str(group): total for group, total in totals.items() if total > 0}
