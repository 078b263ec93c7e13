"""An ensemble's quantiles and chances, in words, tables and fan charts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from skebub.api.common.result import Result, readable
from skebub.api.common.run_parts import START
from skebub.api.uncertainty.sampling import Uncertain
from skebub.base.errors import InputError, listing, require_known, whole_number
from skebub.base.names import name_list
from skebub.timestepper.schema.model import Model
from skebub.timestepper.uncertainty.ecosense import TRIAL_YEARS, Trial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MANY = 0.1
"""The share of the members from which a doubt about them belongs beside the result."""


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Result):
    """The outcome of `ensemble`. `to_dataset` gives every number, labelled."""

    model: Model
    _data: xr.Dataset
    _subject: str
    _drawn: Uncertain
    _inputs: dict[str, Any]
    failed_members: tuple[int, ...]
    """The numbers of the first 20 that failed, for `member`."""
    _notes: list[str]
    _is_alone: bool
    """The scenario is compared with one that changes nothing."""

    @property
    def members(self) -> int:
        return int(self._inputs["members"])

    @property
    def failed(self) -> int:
        """Members that overflowed, turned negative or have no equilibrium. They have no values."""
        return int(self._data.attrs["failed"])

    @property
    def rejected(self) -> int:
        """Draws that did not pass Ecosense's trial. They count in nothing else."""
        return int(self._data.attrs["rejected"])

    @property
    def collapsed(self) -> int:
        """Members in which a group collapses. They count in the quantiles and chances."""
        return int(self._data["any_collapsed"])

    @property
    def quantile_error(self) -> float:
        """The most that a quantile can be out by, as a share of itself or of a larger median."""
        return float(self._data.attrs["quantile_error"])

    @property
    def seconds(self) -> float:
        """The time that the busiest thread spent stepping."""
        return float(self._data.attrs["seconds"])

    def member(self, number: int) -> Model:
        """The model of one member, counted from 0, to run or inspect by itself.

        A relaxed reference is part of it already, so run it with `reference="input"`.
        """
        number = whole_number("a member's number", number, 0, self.members - 1)
        draws = self._drawn.draws
        return draws.member(draws.chances(self._inputs["seed"], range(number, number + 1))[:, 0])

    @property
    def title(self) -> str:
        what = "equilibria" if self._years is None else "runs"
        return f"Ensemble of {self.members:,} {what}: {self._subject}"

    def findings(self) -> list[str]:
        low, median, high = self._range(self._end()["biomass"])
        group = ((high - low) / median).fillna(0).idxmax()
        exact = f"within {self.quantile_error:.2%}" if self.quantile_error else "exact"
        return [
            *([self._difference()] if self._compares else []),
            f"{self._when.capitalize()}, {group} is least certain: {readable(low[group])} to "
            f"{readable(high[group])} {self.model.unit} {self._band}.",
            self._risk(),
            *([self._rejections()] if self._drawn.trial else []),
            f"Parameters drawn: {self._drawn.draws.size:,}, from {self._drawn.source}, "
            f"with seed {self._inputs['seed']}. Members that collapsed: {self.collapsed:,}; that "
            f"failed: {self.failed:,}. The quantiles of these members are {exact}.",
        ]

    def headline(self) -> list[str]:
        kept = self.members - self.rejected - self.failed
        count = f"{kept:,} of " * (kept < self.members) + f"{self.members:,}"
        basis = f"That rests on {count} draws from {self._drawn.source}."
        doubts = (
            f"In {self._share(marked)}, {sign.meaning}."
            for name, sign in self.model.signs.items()
            if (marked := int(self._data[f"any_{name}"])) >= _MANY * kept
        )
        return [self.findings()[0], self._risk(), basis, *doubts]

    def _difference(self) -> str:
        ratios = self._data["biomass_ratio"].sel(group=self._data["dynamic"])
        gaps = np.abs(np.log(ratios.sel(quantile=0.5).to_numpy().clip(min=1e-300)))
        year, group = np.unravel_index(gaps.argmax(), gaps.shape)
        widest = ratios[:, year, group]
        pair = "The runs with and without the scenario" if self._is_alone else "The two scenarios"
        if (widest == 1).all():
            return f"{pair} give the same biomasses in the median."
        least, middle, most = (
            f"{float(each) - 1:+z.1%}" for each in (widest[0], widest.sel(quantile=0.5), widest[-1])
        )
        return (
            f"{pair} differ most for {widest['group'].item()} in year "
            f"{int(widest['year'])}: by {middle} in the median, and by {least} to {most} "
            f"{self._band}."
        )

    def _rejections(self) -> str:
        causes = [
            f" In {count:,}, {meaning}: {self._culprits(name)}."
            for name, meaning in Trial.causes.items()
            if (count := int(self._data[f"any_{name}"]))
        ]
        return (
            f"Ecosense's trial of {TRIAL_YEARS} years rejected {self.rejected:,} of the "
            f"{self.members:,} draws ({_percent(self.rejected / self.members)}), and the results "
            f"are of the other {self.members - self.rejected:,}.{''.join(causes)}"
        )

    def _culprits(self, name: str, most: int = 4) -> str:
        groups = self._data[name].to_series().sort_values(ascending=False, kind="stable")
        return listing((f"{group} in {n:,}" for group, n in groups.items() if n), most=most)

    def _risk(self) -> str:
        share, limits = self._inputs["thresholds"].values()
        line = "its threshold" if limits else f"{_percent(share)} of its input biomass"
        risk = self._end()["ever_below"].to_series().sort_values(ascending=False, kind="stable")
        if chances := [f"{name} ({_percent(chance)})" for name, chance in risk.items() if chance]:
            return f"The chance of falling below {line} is highest for {listing(chances[:3])}."
        return f"No group falls below {line} in any member."

    def warnings(self) -> list[str]:
        lines = list(self._notes)
        if self.failed:
            first = listing(map(str, self.failed_members[:3]))
            lines.append(
                f"{self._share(self.failed)} overflowed, turned negative or have no equilibrium, "
                f"first among them {first}. Quantiles and chances are of the rest, and may "
                "understate the risk."
            )
        other = " without the scenario" if self._is_alone else " in the scenario compared against"
        for prefix, place in (("", ""), ("against_", other)):
            if count := int(self._data.get(f"{prefix}any_collapsed", 0)):
                named = self._culprits(f"{prefix}collapsed", most=8)
                lines.append(f"{self._share(count)} have a collapse{place}: {named}.")
        for name, sign in self.model.signs.items():
            if count := int(self._data[f"any_{name}"]):
                named = self._culprits(name)
                lines.append(f"In {self._share(count)}, {sign.meaning}: {named}. {sign.advice}")
        if unstable := self._data.attrs["unstable"]:
            lines.append(f"{self._share(unstable)} have an equilibrium that no run settles to.")
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        end = self._end()
        table = self._columns(end["biomass"])
        if START in end:
            table.insert(0, "Start, as given", end[START].to_series())
        table["% below threshold"] = (100 * end["below"].to_series()).round(1)
        if self._years:
            table["% ever below"] = (100 * end["ever_below"].to_series()).round(1)
        tables = {f"Biomass {self._when}, {self.model.unit}": table}
        if self._compares:
            change = (100 * (self._columns(end["biomass_ratio"]) - 1)).round(1) + 0.0
            change["% higher"] = (100 * end["biomass_higher"].to_series()).round(1)
            other = "the run without the scenario" if self._is_alone else "the other scenario"
            change["% ever below in the other"] = (100 * end["against_ever_below"]).round(1)
            tables[f"Change from {other} {self._when}, % of its biomass"] = change
        return tables

    def to_dataset(self) -> xr.Dataset:
        return self._data

    def to_frame(self) -> pd.DataFrame:
        """A row for each year and group, and a column for each quantile and chance."""
        data = self._data.reset_coords(drop=True)
        columns = {}
        for name, values in data.data_vars.items():
            if "quantile" in values.dims:
                for level in data["quantile"].to_numpy():
                    columns[f"{name}_q{level}"] = values.sel(quantile=level, drop=True)
            elif values.dims:
                columns[str(name)] = values
        return xr.Dataset(columns).to_dataframe(["year", "group"] if self._years else None)

    def to_dict(self) -> dict[str, Any]:
        content = {
            "members": self.members,
            "seed": self._inputs["seed"],
            "years": self._years,
            "unit": self.model.unit,
            **self._data.attrs,
            "failed_members": self.failed_members,
            "thresholds": self._inputs["thresholds"],
            START: self._by_group(START) if START in self._data else None,
            **self._course("{}"),
        }
        if marks := [*(Trial.causes if self._drawn.trial else ()), *self.model.signs]:
            content["marks"] = {
                name: {"members": int(self._data[f"any_{name}"]), "groups": self._by_group(name)}
                for name in marks
            }
        if self._compares:
            content["against"] = self._course("against_{}")
            content["ratio"] = {o: self._by_group(f"{o}_ratio") for o in self._outputs}
            content["higher"] = {o: self._by_group(f"{o}_higher") for o in self._outputs}
        return content

    def plot(self, variable: str = "biomass", groups: str | Sequence[str] | None = None) -> Figure:
        """A fan for each group: by default the dynamic ones or, of many, the change of those that
        move most. `variable` can also be `catch` or, in a comparison, `biomass_ratio` or
        `catch_ratio`."""
        from skebub.plots.movers import MANY_GROUPS
        from skebub.plots.uncertainty.ensemble import plot_changing_fans, plot_fans, plot_ranges

        fans = [str(n) for n, values in self._data.data_vars.items() if "quantile" in values.dims]
        require_known(variable, fans, "result")
        for group in (chosen := name_list(groups)):
            require_known(group, self._data["group"].to_numpy().tolist(), "group")
        if groups is not None and not chosen:
            raise InputError("name at least one group to plot")
        data = self._data.sel(group=chosen or self._data["dynamic"])
        is_large = not chosen and data.sizes["group"] > MANY_GROUPS
        draw = plot_ranges if not self._years else plot_changing_fans if is_large else plot_fans
        return draw(self.title, data, variable)

    def _provenance(self) -> dict[str, Any]:
        return super()._provenance() | self._inputs

    @property
    def _years(self) -> list[int] | None:
        return self._data["year"].to_numpy().tolist() if "year" in self._data.dims else None

    @property
    def _compares(self) -> bool:
        return "against" in self._inputs

    @property
    def _outputs(self) -> list[str]:
        return [name for name in ("biomass", "catch") if name in self._data]

    @property
    def _when(self) -> str:
        return f"in year {self._years[-1]}" if self._years else "at equilibrium"

    @property
    def _band(self) -> str:
        return f"in {100 * np.ptp(self._data['quantile'].to_numpy()):.4g}% of members"

    def _end(self) -> xr.Dataset:
        return self._data.sel(group=self._data["dynamic"]).isel(year=-1, missing_dims="ignore")

    @staticmethod
    def _range(values: xr.DataArray) -> list[pd.Series]:
        """The lowest quantile, the median and the highest."""
        return [each.to_series() for each in (values[0], values.sel(quantile=0.5), values[-1])]

    def _columns(self, values: xr.DataArray) -> pd.DataFrame:
        ends = values["quantile"].to_numpy()[[0, -1]]
        low, high = ("Median" if level == 0.5 else f"{100 * level:g}%" for level in ends)
        return pd.DataFrame(dict(zip((low, "Median", high), self._range(values), strict=True)))

    def _share(self, count: int) -> str:
        kept = self.members - self.rejected
        return f"{count:,} of {kept:,} members ({_percent(count / kept)})"

    def _course(self, pattern: str) -> dict[str, Any]:
        keys = {"biomass": "quantiles", "catch": "catch_quantiles"}
        names = {keys[o]: o for o in self._outputs} | {"below": "below", "ever_below": "ever_below"}
        return {
            "collapsed": int(self._data[pattern.format("any_collapsed")]),
            "collapses": self._by_group(pattern.format("collapsed")),
            **{key: self._by_group(pattern.format(name)) for key, name in names.items()},
        }

    def _by_group(self, name: str) -> dict[str, Any]:
        values = self._data[name].transpose("group", ...)
        rows = values.to_numpy().tolist()
        if "quantile" in values.dims:
            levels = [str(level) for level in values["quantile"].to_numpy()]
            rows = [dict(zip(levels, row, strict=True)) for row in rows]
        return dict(zip(values["group"].to_numpy().tolist(), rows, strict=True))


def _percent(share: float) -> str:
    """A rare event is not rounded away."""
    return f"{100 * share:.3g}%"
