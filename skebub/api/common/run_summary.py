"""A run's Dataset as a `Result`, for the command line, files and the report."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from skebub.api.common.rates import regulation_share, regulation_warnings
from skebub.api.common.result import Result, readable
from skebub.api.common.run_parts import START, by_fleet, by_group, run_table, start_of
from skebub.api.common.web_tables import fleet_table
from skebub.base.errors import InputError, listing, require_known
from skebub.base.names import name_list
from skebub.files.results.results import attribute, model_of
from skebub.timestepper.engine.annual_map import COLLAPSE_SHARE
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTABLE_DIP, _SEEN, _SETTLED, _STILL = 0.05, 0.005, 1e-4, 5e-5
_WITH_FLEETS = ("biomass", "catch")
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
        origin, first = self._origin
        annual, unit = self._dynamic("biomass"), self.model.unit
        first, last = first[annual.columns], annual.iloc[-1]
        if annual.empty or (len(annual) < 2 and start_of(self.run) is None):
            return []
        if (abs(annual - first) <= _STILL * first).all(axis=None):
            return ["Every group holds still."]
        change = (last / first - 1).dropna()
        largest, *following = change.abs().sort_values(ascending=False, kind="stable").index
        lines = [
            f"From {origin} to the mean of year {self._years[-1]}, {largest} changes most: by "
            f"{change[largest]:+z.2%}, from {readable(first[largest])} to "
            f"{readable(last[largest])} {unit}."
        ]
        if others := [f"{g} ({change[g]:+.1%})" for g in following[:3] if abs(change[g]) >= _SEEN]:
            lines[0] += f" Next: {listing(others)}."
        lowest = (annual.min() / first).dropna()
        deepest = lowest.idxmin()
        if lowest[deepest] < 1 + min(change[deepest], 0) - _NOTABLE_DIP:
            lines.append(
                f"On the way {deepest} falls furthest, to {100 * lowest[deepest]:.3g}% of its "
                f"biomass at {origin}, in year {annual[deepest].idxmin()}."
            )
        if len(annual) > 1:
            lines += self._on_fleets()
            drift = (last / annual.iloc[-2] - 1).fillna(0)
            fastest = drift.abs().idxmax()
            lines.append(
                f"In the last year {fastest} still changes by {drift[fastest]:+.2%}."
                if abs(drift[fastest]) > _SETTLED
                else f"In the last year no group changes by more than {_SETTLED:.2%}."
            )
        return lines

    def _on_fleets(self) -> list[str]:
        if (landings := self._working_fleets().get("fleet_landings")) is None:
            return []
        first, last = landings.sum("fleet").to_numpy()[[0, -1]]
        balanced = self._balanced_fleets["Landings"].sum()
        line = (
            f"The fleets land {readable(last)} {self.model.unit} in year {self._years[-1]}, "
            f"against {readable(first)} in year {self._years[0]} and {readable(balanced)} in the "
            "balanced web."
        )
        if beside := self._beside_fleets():
            line += (
                f" Groups' own rates and catches, which count for no fleet, take another "
                f"{readable(beside)} in year {self._years[-1]}."
            )
        return [line]

    def _beside_fleets(self) -> float:
        """Of the last year's catch."""
        if "catch" not in self.run or self._fleets != list(self.model.parts("fleets")):
            return 0.0
        whole = float(self._annual("catch").iloc[-1].sum())
        beside = whole - float(by_fleet(self.run)["fleet_catch"][-1].sum())
        return beside if beside > _STILL * whole else 0.0

    def warnings(self) -> list[str]:
        lines = list(attribute(self.run, "notes"))
        if start_of(self.run) is None:
            lines.append(
                f"This run does not hold its start, so changes are measured from the mean of year "
                f"{self._years[0]}, and leave out whatever came before that."
            )
        if "keep" in self.run.attrs:
            lines.append(
                f"This run kept only {listing(attribute(self.run, 'keep'))}, so any warning from "
                "other results is left out."
            )
        lines += regulation_warnings(self._regulation(), f"In year {self._years[-1]}")
        lines += [f"{group} collapses in year {year}." for group, year in self._collapses().items()]
        if short := self._shortfalls():
            against = ""
            if "catch" in self.run:
                against = f", against {readable(float(self.run['catch'].sum()))} caught in all"
            lines.append(
                f"The stocks cannot supply {readable(sum(short.values()))} {self.model.unit} of "
                f"the fixed catches{against}: {listing(short)}."
            )
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        biomass, first = self._annual("biomass"), self._origin[1]
        opening = f"Year {self._years[0]}" if start_of(self.run) is None else "Start"
        table = pd.DataFrame({opening: first, f"Year {self._years[-1]}": biomass.iloc[-1]})
        table["Change %"] = (100 * (biomass.iloc[-1] / first.where(first > 0) - 1)).round(1)
        lows = [biomass.min(), first]
        if "biomass_end" in self.run:
            table["At its end"] = self._annual("biomass_end").iloc[-1]
            lows.append(self._annual("biomass_end").min())
        table["Lowest"] = np.min(lows, axis=0)
        if "catch" in self.run:
            table["Last year's catch"] = self._annual("catch").iloc[-1]
        if len(share := self._regulation()):
            table["Regulation % of growth"] = (100 * share).round(1)
        if short := self._shortfalls():
            table["Total shortfall"] = pd.Series(short)
        beside = " and catch" if "catch" in self.run else ""
        caption = f"Biomass (a year's is its mean){beside}, in {self.model.unit}"
        return {caption: table.rename_axis("group")} | self._fleet_table()

    def _fleet_table(self) -> dict[str, pd.DataFrame]:
        if len(self._working_fleets()) < 2:
            return {}
        catch, landings = (pd.DataFrame(each.to_pandas()) for each in by_fleet(self.run).values())
        # The first year already holds a change in effort, so it is nothing to measure from.
        balanced = self._balanced_fleets.sum(axis=1)
        years = {f"Year {self._years[at]}": catch.iloc[at] for at in (0, -1)}
        table = pd.DataFrame({"Balanced web": balanced} | years)
        change = catch.iloc[-1] / balanced.where(balanced > 0) - 1
        table["% from balanced"] = (100 * change).round(1)
        table[f"Landed in year {self._years[-1]}"] = landings.iloc[-1]
        caption = f"Each fleet's catch, with its dead discards, in {self.model.unit} a year"
        if self._beside_fleets():
            caption += ". The years leave out what groups' own rates and catches take"
        return {caption: table[(catch > 0).any() | (balanced > 0)]}

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"years": self._years, "unit": self.model.unit}
        for prefix in ("", "monthly_") if "monthly_biomass" in self.run else ("",):
            for name, values in by_group(self.run, monthly=bool(prefix)).data_vars.items():
                rows = values.transpose("group", ...).to_numpy()
                content[f"{prefix}{name}"] = dict(zip(self._groups, rows, strict=True))
        for name, values in by_fleet(self.run).items():
            content[name] = dict(zip(self._fleets, values.to_numpy().T, strict=True))
        start = start_of(self.run)
        content[START] = None if start is None else start.to_dict()
        return content | {"collapsed": self._collapses()}

    def to_frame(self) -> pd.DataFrame:
        """A row for each year, month if the run has them, and group; a column `eats PREY` for
        each prey."""
        prefix = "monthly_" if "monthly_biomass" in self.run else ""
        table = run_table(self.run, monthly=bool(prefix))
        if f"{prefix}eaten" not in self.run:
            return table
        eaten = self.run[f"{prefix}eaten"]
        eaten = eaten.isel(link=eaten["predator"].isin(self._groups))
        columns, prey = pd.factorize(eaten["prey"].to_numpy())
        matrix = np.zeros((*eaten.shape[:-1], len(self._groups), len(prey)))
        matrix[..., pd.Index(self._groups).get_indexer(eaten["predator"]), columns] = eaten
        labels = [f"eats {name}" for name in prey]
        return table.join(pd.DataFrame(matrix.reshape(len(table), len(prey)), table.index, labels))

    def to_dataset(self) -> xr.Dataset:
        return self.run

    def plot(self, variable: str = "biomass", groups: str | Sequence[str] | None = None) -> Figure:
        from skebub.plots.movers import MANY_GROUPS
        from skebub.plots.run import plot_changes, plot_run

        annual, title = by_group(self.run), str(self.run.attrs.get("title", ""))
        require_known(variable, map(str, annual.data_vars), "result")
        for name in (chosen := name_list(groups)):
            what = "group or fleet" if self._fleets else "group"
            require_known(name, [*self._groups, *self._fleets], what)
        if chosen:
            shown = [name for name in chosen if name in self._groups]
            fleets = [name for name in chosen if name not in shown]
            if fleets and "fleet_catch" not in self.run:
                raise InputError("a fleet's plot needs 'fleet_catch', which this run did not keep")
            catch = by_fleet(self.run)["fleet_catch"].sel(fleet=fleets) if fleets else None
        else:
            shown = list(self._dynamic(variable)) or self._groups
            catch = self._working_fleets().get("fleet_catch") if variable in _WITH_FLEETS else None
        start = start_of(self.run) if variable in ("biomass", "biomass_end") else None
        if not chosen and len(shown) > MANY_GROUPS:
            table = self._annual(variable)[shown]
            if variable.startswith("biomass"):
                origin = table.iloc[0] if start is None else start[shown]
                since = f"year {self._years[0]}" if start is None else "the start"
                ratios, label = table / origin.where(origin > 0), f"Change in biomass from {since}"
                return plot_changes(title, ratios, label, catch, started=start is not None)
            # A flow can start from nothing, so it is drawn as it is.
            swing = (table.max() - table.min()) / table.abs().max()
            shown = list(swing.dropna().sort_values(ascending=False, kind="stable").index) or shown
        months = None
        if f"monthly_{variable}" in self.run and "month" in self.run.dims:
            months = by_group(self.run, monthly=True)[variable]
        return plot_run(title, annual[variable].sel(group=shown), months, start, catch)

    def _provenance(self) -> dict[str, Any]:
        made = dict(self.run.attrs)
        made |= {name: attribute(self.run, name) for name in _KEPT_AS_JSON if name in made}
        units = {name: values.attrs.get("units") for name, values in self.run.data_vars.items()}
        return made | {"units": {name: unit for name, unit in units.items() if unit}}

    @property
    def _years(self) -> list[int]:
        return [int(year) for year in self.run["year"].to_numpy().ravel()]

    @property
    def _groups(self) -> list[str]:
        return [str(group) for group in self.run["group"].to_numpy().ravel()]

    @property
    def _fleets(self) -> list[str]:
        return [str(n) for n in self.run["fleet"].to_numpy().ravel()] if by_fleet(self.run) else []

    @functools.cached_property
    def _balanced_fleets(self) -> pd.DataFrame:
        table = fleet_table(mass_balance(self.model.food_web()))
        return table.loc[self._fleets, ["Landings", "Dead discards"]]

    def _working_fleets(self) -> dict[str, xr.DataArray]:
        """Without the fleets that never catch anything."""
        fleets = by_fleet(self.run)
        if (
            "fleet_catch" not in fleets
            or not (busy := (fleets["fleet_catch"] > 0).any("year")).any()
        ):
            return {}
        return {name: values.isel(fleet=busy) for name, values in fleets.items()}

    @property
    def _origin(self) -> tuple[str, pd.Series]:
        """What changes are measured from, in words and by group."""
        if (start := start_of(self.run)) is not None:
            return "the start", start
        return f"the mean of year {self._years[0]}", self._annual("biomass").iloc[0]

    def _annual(self, variable: str) -> pd.DataFrame:
        return pd.DataFrame(by_group(self.run)[variable].to_pandas())

    def _dynamic(self, variable: str) -> pd.DataFrame:
        return self._annual(variable).loc[:, self.run["dynamic"].to_numpy().ravel()]

    def _regulation(self) -> pd.Series:
        last = {str(name): v[-1].to_numpy() for name, v in by_group(self.run).data_vars.items()}
        return regulation_share(last, self._groups)

    def _collapses(self) -> dict[str, int]:
        """The first year in which each group that collapses is found so."""
        if "biomass" not in self.run:
            return {}
        low = self._annual("biomass") < COLLAPSE_SHARE * self.run["reference"].to_numpy()
        return {str(g): int(low[g].idxmax()) for g in self._dynamic("biomass") if low[g].any()}

    def _shortfalls(self) -> dict[str, float]:
        if "shortfall" not in self.run:
            return {}
        totals = self._annual("shortfall").sum().sort_values(ascending=False)
        return {str(group): total for group, total in totals.items() if total > 0}
