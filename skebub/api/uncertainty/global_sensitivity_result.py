"""Morris's or Sobol's indices, beside what the elasticities alone would give."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from skebub.api.common.result import Result
from skebub.solvers.ensembles.global_sensitivity import CONFIDENCE
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_SHOWN, _ROWS_FOR_ONE = 24, 12
_BARS_EACH, _MOST_PANELS = 5, 12
_HEADINGS = {
    "sobol": {"total": "Total", "total_ci": "±", "first": "First", "first_ci": "First ±"},
    "morris": {"mu_star": "μ*", "mu_star_ci": "±", "sigma": "σ"},
}
_LABELS = {
    "sobol": "Sobol's total index: share of the variance of ln biomass",
    "morris": "Morris's μ*: mean change in ln biomass over the parameter's range",
}


@dataclass(frozen=True, repr=False, eq=False)
class GlobalSensitivity(Result):
    """The outcome of `global_sensitivity`. `to_frame` has a row for each group and parameter."""

    model: Model
    _group: str | None
    _data: xr.Dataset
    _inputs: dict[str, Any]
    _source: str
    _notes: list[str]

    @property
    def method(self) -> str:
        return str(self._data.attrs["method"])

    @property
    def title(self) -> str:
        subject = self.model.title or "untitled model"
        return f"Global sensitivity of the equilibrium, by {self.method.title()}: {subject}"

    def findings(self) -> list[str]:
        table, index, about = self._chosen(), self._index, self._data.attrs
        means = table[index].groupby("parameter").mean()
        whose = self._group or "the groups, on average"
        excess = (table[index] - table["linear"]).abs() - table[f"{index}_ci"]
        group, parameter = place = excess.idxmax()
        verdict = "The elasticities alone give every index to within its interval."
        if excess[place] > 0.01 * table[index].max():
            verdict = (
                f"The elasticities are furthest out for the effect of {parameter} on {group}: "
                f"they give {table['linear'][place]:.2g} for an index of {table[index][place]:.2g}."
            )
        return [
            f"The uncertainty in {means.idxmax()} matters most to {whose}.",
            verdict,
            f"{about['members']:,} equilibria, with {self._data.sizes['parameter']:,} parameters "
            f"drawn from {self._source}. ± is half of a {CONFIDENCE:.0%} confidence interval.",
        ]

    def warnings(self) -> list[str]:
        about, lines = self._data.attrs, list(self._notes)
        if about["failed"]:
            lines.append(
                f"{about['failed']:,} members have no equilibrium, so only "
                f"{about['samples_used']:,} of the {about['samples']:,} samples could be used. "
                "The indices describe the draws that have one."
            )
        if about["collapsed"]:
            lines.append(
                f"A group collapses in {about['collapsed']:,} of {about['members']:,} members. "
                "Its indices then mostly say what tips it over, and need more samples."
            )
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        headings = _HEADINGS[self.method] | {"linear": "Linear", "elasticity": "Elasticity"}
        each = _ROWS_FOR_ONE if self._group else max(_ROWS_SHOWN // self._data.sizes["group"], 1)
        table = self._leading(each)[list(headings)]
        decimals = 2 - math.floor(math.log10(min(table[self._index].max(), 0.5) or 0.5))
        table = table.round(dict.fromkeys(headings, decimals) | {"elasticity": 3})
        table = table.rename(columns=headings) + 0.0
        if self._group:
            return {f"{self._group}: {_LABELS[self.method]}": table.droplevel("group")}
        return {
            _LABELS[self.method]: table.drop(columns=["First", "First ±", "σ"], errors="ignore")
        }

    def to_frame(self) -> pd.DataFrame:
        return self._data.to_dataframe(["group", "parameter"])

    def to_dataset(self) -> xr.Dataset:
        return self._data

    def to_dict(self) -> dict[str, Any]:
        indices = {
            str(name): pd.DataFrame(values.to_pandas()).to_dict("index")
            for name, values in self._data.data_vars.items()
        }
        return {**self._data.attrs, "seed": self._inputs["seed"], **indices}

    def plot(self) -> Figure:
        from skebub.plots.uncertainty.global_sensitivity import plot_indices

        table = self._leading(_ROWS_FOR_ONE if self._group else _BARS_EACH)
        table = table.rename(columns={self._index: "index", f"{self._index}_ci": "interval"})
        groups, title = table.index.unique("group"), self.title
        if len(groups) > _MOST_PANELS:
            title += f" (the {_MOST_PANELS} most affected of {len(groups)} groups)"
            groups = table["index"].groupby("group").max().nlargest(_MOST_PANELS).index
        panels = {name: table.loc[name] for name in groups[:_MOST_PANELS]}
        return plot_indices(title, panels, _LABELS[self.method])

    def _provenance(self) -> dict[str, Any]:
        return super()._provenance() | self._inputs

    @property
    def _index(self) -> str:
        return next(iter(_HEADINGS[self.method]))

    def _chosen(self) -> pd.DataFrame:
        return self.to_frame().loc[[self._group]] if self._group else self.to_frame()

    def _leading(self, count: int) -> pd.DataFrame:
        by_group = self._chosen().groupby("group", sort=False)
        return pd.concat(rows.nlargest(count, self._index) for _, rows in by_group)
