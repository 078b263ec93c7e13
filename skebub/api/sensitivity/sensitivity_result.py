"""Sensitivities, as findings, tables and pictures."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from skebub.api.common.result import Result
from skebub.base.arrays import Vector
from skebub.base.errors import listing
from skebub.comparisons.perturbation import AGREEMENT
from skebub.solvers.sensitivity.exact import Derivatives
from skebub.solvers.sensitivity.livingston import Regression, sensitivity_class
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Entry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHOWN_PARAMETERS = 15
ON_OTHERS = "Largest elasticities of one group or fleet on another"
_ROUNDING, _VISIBLE = 1e-12, 5e-4
_MAPPED_PARAMETERS, _MAPPED_GROUPS = 30, 40


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Result):
    model: Model
    output: str
    group: str | None
    _map: AnnualMap
    _exact: Derivatives
    _cautions: list[str]
    _errors: dict[str, float] | None
    _slopes: dict[str, dict[str, Regression] | None]

    @property
    def elasticity(self) -> xr.DataArray:
        """d ln output / d ln parameter: by output, year if along a run, group and parameter."""
        return self._labelled([self._exact.elasticity(name) for name in self._exact.values])

    @property
    def derivative(self) -> xr.DataArray:
        """d output / d parameter, laid out likewise."""
        return self._labelled(list(self._exact.derivatives.values()))

    def ranking(self) -> pd.DataFrame:
        """Each parameter with the group that it moves most, the largest elasticity first."""
        return _ranked(self._focus())

    def effects_on_others(self) -> pd.DataFrame:
        """The same ranking, of the effects of one group or fleet on another. The stages of a
        species count as one group. Detritus, effects that round to 0.000, and the exponent of a
        growth curve, which is a convention, are left out."""
        table, parts = self._focus(), self.model.groups

        def kin(name: str) -> object:
            species = parts[name].get("species") if name in parts else None
            return name if species is None else (species,)

        table = table.drop(index=[] if self.group else self.model.pools, errors="ignore")
        table = table.drop(columns=[f"{name}.growth_power" for name in parts], errors="ignore")
        owners = {name: owner for name in table if (owner := self._owner(name)) is not None}
        acting, moved = [*map(kin, owners.values())], [*map(kin, table.index)]
        is_own = np.array([[a == b for a in acting] for b in moved], bool)
        table = table[list(owners)]
        ranking = _ranked(table.mask(is_own.reshape(table.shape), 0.0))
        return ranking[ranking["elasticity"].abs() >= _VISIBLE]

    @property
    def title(self) -> str:
        when = f"in year {self._years}" if self._years else "at equilibrium"
        subject = f"the {self.output} of {self.group}" if self.group else self.output
        return f"Sensitivity of {subject} {when}: {self.model.label}"

    @property
    def succeeded(self) -> bool:
        return all(error <= AGREEMENT for error in (self._errors or {}).values())

    def findings(self) -> list[str]:
        ranking = self.ranking()
        group, elasticity = ranking.iloc[0]
        lines = [
            f"Of {len(ranking)} parameters, {ranking.index[0]} matters most: 1% more of it changes "
            f"the {self.output} of {group} by {elasticity:+.3g}%."
            if abs(elasticity) > _ROUNDING
            else "Every elasticity is zero. So is that of any parameter whose value is zero: for "
            "those, see the derivatives in the saved result."
        ]
        if lost := [name for name, slopes in self._slopes.items() if slopes is None]:
            lines.append(
                f"The equilibrium, or a group of it, is lost within ±20% of {listing(lost)}, so "
                "there is no β."
            )
        lines += self.findings_on_others(besides=ranking.index[0])
        if self._errors:
            worst = max(self._errors, key=self._errors.__getitem__)
            verdict = "agree with" if self.succeeded else "DISAGREE with"
            lines.append(
                f"The elasticities {verdict} central differences: the largest difference is "
                f"{self._errors[worst]:.2g}, for {worst}, and the limit is {AGREEMENT:g}."
            )
        return lines

    def findings_on_others(self, besides: str | None = None) -> list[str]:
        """The largest of `effects_on_others`, and the largest of a fleet."""
        others = self.effects_on_others()
        fleets = self.model.parts("fleets")
        actor = "group or fleet" if fleets else "group"
        leading = {
            f"another {actor} on {self.group}" if self.group else f"one {actor} on another": others,
            "a fleet": others.loc[[name for name in others.index if self._owner(name) in fleets]],
        }
        lines: dict[str, str] = {}
        for what, ranking in leading.items():
            for name, group, elasticity in ranking.head(1).itertuples():
                if (name, group) != (besides, self.ranking()["group"].iloc[0]):
                    lines.setdefault(
                        name,
                        f"The largest effect of {what} is that of {name}: 1% more of it changes "
                        f"the {self.output} of {group} by {elasticity:+.3g}%.",
                    )
        return list(lines.values())

    def headline(self) -> list[str]:
        """That a group's own inputs move it most surprises nobody."""
        return self.findings_on_others()[:1] or self.findings()[:1]

    def warnings(self) -> list[str]:
        return self._cautions

    def tables(self) -> dict[str, pd.DataFrame]:
        table = self.ranking().head(SHOWN_PARAMETERS)
        caption = "Largest elasticities"
        if self._slopes:
            fits = [self._fit(parameter, group) for parameter, group in table["group"].items()]
            table = table.join(pd.DataFrame(fits, table.index, ["β", "r²", "class"]))
            caption += ", with Livingston's regression slope β over ±20%"
        tables, others = {caption: table.round(3)}, self.effects_on_others().head(SHOWN_PARAMETERS)
        if len(others) and not others.equals(table[others.columns].head(len(others))):
            tables[ON_OTHERS] = others.round(3)
        return tables

    def to_dataset(self) -> xr.Dataset:
        derivative = self.derivative
        dataset = xr.Dataset(
            {
                "value": (derivative.dims[:-1], np.array(list(self._exact.values.values()))),
                "derivative": derivative,
                "elasticity": self.elasticity,
            },
            {"parameter_unit": ("parameter", list(self._units().values()))},
        )
        if self._slopes.keys() == self._exact.parameters.keys():
            for part, name in enumerate(("beta", "r_squared")):
                dataset[name] = self._labelled(
                    [self._slope_table(o, part) for o in self._exact.values]
                )
        return dataset

    def to_frame(self) -> pd.DataFrame:
        return self.to_dataset().to_dataframe(self.derivative.dims)

    def to_dict(self) -> dict[str, Any]:
        exact = self._exact
        content: dict[str, Any] = {
            "elasticity": self._by_group("biomass", exact.elasticity("biomass")),
            "elasticities": {
                name: self._by_group(name, exact.elasticity(name)) for name in exact.values
            },
            "derivatives": {name: self._by_group(name, d) for name, d in exact.derivatives.items()},
            "parameter_units": self._units(),
            "condition": exact.condition,
            "livingston": {name: self._livingston(name) for name in self._slopes},
        }
        if self._errors is not None:
            largest = max(self._errors.values(), default=0.0)
            content["verification"] = {"passed": self.succeeded, "largest_difference": largest}
        return content

    def plot(self) -> Figure:
        """A heat map; for one group a ranked bar chart or, along a run, a line a parameter."""
        from skebub.plots.bars import plot_bars
        from skebub.plots.sensitivity import plot_by_year, plot_heat_map

        label = f"Elasticity: % change of {self.output} for 1% more of the parameter"
        leading = self.ranking().head(SHOWN_PARAMETERS if self.group else _MAPPED_PARAMETERS)
        if self.group is None:
            table = self._focus()[leading.index]
            moved = table.abs().max(axis=1).nlargest(_MAPPED_GROUPS).index
            return plot_heat_map(self.title, table[table.index.isin(moved)].T, label)
        if self._years:
            by_year = self.elasticity.sel(output=self.output, group=self.group).to_pandas()
            return plot_by_year(self.title, by_year[leading.index[:8]], label)
        slopes = {name: self._fit(name, self.group)[0] for name in leading.index}
        marks = pd.Series(slopes, name="Livingston's β") if self._slopes else None
        return plot_bars(self.title, leading["elasticity"], label, marks)

    @property
    def _years(self) -> int:
        """How many years the run has, or 0 at an equilibrium."""
        biomass = self._exact.values["biomass"]
        return len(biomass) if biomass.ndim > 1 else 0

    def _owner(self, parameter: str) -> str | None:
        """None for a parameter of the whole model."""
        entry = self._entries.get(parameter)
        return entry.address.owner if entry else None

    @functools.cached_property
    def _entries(self) -> dict[str, Entry]:
        return self.model.entries()

    def _units(self) -> dict[str, str]:
        """A derivative is for one such unit more of its parameter."""
        return {name: self.model.unit_of(name) for name in self._exact.parameters}

    def _last(self, values: Vector) -> Vector:
        return values[-1] if self._years else values

    def _labelled(self, by_output: list[Vector]) -> xr.DataArray:
        coordinates: dict[str, Any] = {"output": list(self._exact.values)}
        if self._years:
            coordinates["year"] = 1 + np.arange(self._years)
        coordinates |= {"group": list(self._map.groups), "parameter": list(self._exact.parameters)}
        return xr.DataArray(np.array(by_output), coordinates, list(coordinates))

    def _focus(self) -> pd.DataFrame:
        """The chosen output's elasticities, by group and parameter."""
        elasticity = self._last(self._exact.elasticity(self.output))
        table = pd.DataFrame(elasticity, list(self._map.groups), list(self._exact.parameters))
        return table.loc[[self.group]] if self.group else table[self._map.dynamic]

    def _fit(self, parameter: str, group: str) -> tuple[float, float, str]:
        slopes = self._slopes.get(parameter)
        if slopes is None:
            return np.nan, np.nan, "-"
        row = self._map.groups.index(group)
        beta, r_squared = (float(self._last(part)[row]) for part in slopes[self.output])
        return beta, r_squared, sensitivity_class(beta)

    def _slope_table(self, output: str, part: int) -> Vector:
        missing = np.full_like(self._exact.values[output], np.nan)
        slopes = (self._slopes[name] for name in self._exact.parameters)
        return np.stack([each[output][part] if each else missing for each in slopes], axis=-1)

    def _livingston(self, parameter: str) -> dict[str, Any] | None:
        if self._slopes[parameter] is None:
            return None
        fits = {group: self._fit(parameter, group) for group in self._focus().index}
        return {
            "class": sensitivity_class(max(abs(beta) for beta, _, _ in fits.values())),
            "beta": {group: fit[0] for group, fit in fits.items()},
            "r_squared": {group: fit[1] for group, fit in fits.items()},
        }

    def _by_group(self, output: str, table: Vector) -> dict[str, dict[str, Any]]:
        """Group → parameter → a number, or a list by year, for groups that have the output."""
        present = np.count_nonzero(np.atleast_2d(self._exact.values[output]), axis=0)
        rows = np.moveaxis(table, 0, -1) if self._years else table
        return {
            group: dict(zip(self._exact.parameters, row.tolist(), strict=True))
            for group, row, has_output in zip(self._map.groups, rows, present, strict=True)
            if has_output
        }


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Each column with its largest row."""
    table = table if len(table) else pd.DataFrame(0.0, [""], [])
    rows = table.abs().to_numpy().argmax(axis=0)
    columns = {"group": table.index[rows], "elasticity": table.to_numpy()[rows, range(len(rows))]}
    ranking = pd.DataFrame(columns, table.columns).rename_axis("parameter")
    return ranking.sort_values("elasticity", key=abs, ascending=False, kind="stable")
