"""How much can a group yield, and at what cost to the others?"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.rates import NOTABLE_REGULATION, rate_words, regulation_share, times_a_year
from skebub.api.common.result import Result, readable
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import equilibrium
from skebub.base.errors import InputError, NotApplicable, listing, require_known
from skebub.solvers.harvest.continuation import BranchPoint
from skebub.solvers.harvest.yield_curve import Curve, trace_yield
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_GROUPS = 12


def yield_curve(
    model: ModelLike,
    group: str,
    *,
    up_to: float | None = None,
    regulated: bool = True,
    reference: str = "input",
) -> YieldCurve:
    """Equilibrium catch and biomass against one group's fishing rate.

    Args:
        up_to: The highest rate to try, in the unit of the model's `fishing`. By default the curve
            goes on until the equilibrium ends.
    """
    model = as_model(model)
    annual_map = Setup(regulated).annual_map(model)
    parameter = _fishing_parameter(annual_map, group)
    if up_to is not None and not up_to >= annual_map.parameters[parameter]:
        today = rate_words(annual_map.parameters[parameter], model.unit_of(parameter))
        raise InputError(f"up_to must be at least today's rate, {today}")
    found = equilibrium(model, regulated=regulated, reference=reference)
    row, highest = annual_map.groups.index(group), math.inf if up_to is None else up_to
    curve = trace_yield(found.annual_map, found.state, parameter, row, highest)
    return YieldCurve(found.model, group, found.annual_map, curve)


def _fishing_parameter(annual_map: AnnualMap, group: str) -> str:
    require_known(group, annual_map.groups, "group")
    if len(annual_map.start) > MOST_FACTORISED:
        raise NotApplicable(
            "this model is too large for a yield curve; compare a few rates with "
            f"`skebub equilibrium --set {group}.fishing=...`"
        )
    if group not in (dynamic := annual_map.names(annual_map.dynamic)):
        raise InputError(
            f"{group} has no yield curve: its biomass is given, or it is part of another group; "
            f"choose from {listing(dynamic)}"
        )
    if f"{group}.fishing" not in annual_map.parameters or "catch" not in annual_map.outputs:
        raise NotApplicable(f"{group} has no fishing rate, so it has no yield curve")
    if f"{group}.catch" in annual_map.parameters:
        raise InputError(f"{group} has a fixed catch; remove it with --set {group}.catch=none")
    return f"{group}.fishing"


@dataclass(frozen=True, repr=False, eq=False)
class YieldCurve(Result):
    model: Model
    group: str
    _map: AnnualMap
    _curve: Curve

    @property
    def peak(self) -> dict[str, Any] | None:
        """Where the catch is highest: `fishing`, `catch`, `biomass`, `stable`, `annual_fishing`
        and, if the model has regulation, its share of growth as `regulation_share`."""
        return self._describe(self._curve.peak) if self._curve.peak else None

    @property
    def fold(self) -> dict[str, Any] | None:
        """The same where the equilibrium ends, if it does so in a fold."""
        return self._describe(self._curve.fold) if self._curve.fold else None

    @property
    def title(self) -> str:
        return f"Yield of {self.group}: {self.model.label}"

    def findings(self) -> list[str]:
        today, unit = self._describe(self._curve.today), self.model.unit
        now = (
            f"Today's {self._rate(today['fishing'])} gives {readable(today['catch'])} {unit} a year"
        )
        if peak := self.peak:
            what = "maximum sustainable yield" if peak["stable"] else "highest equilibrium catch"
            lines = [
                f"The {what} of {self.group} is {readable(peak['catch'])} {unit} a year, "
                f"at fishing {self._rate(peak['fishing'])}. {now}."
            ]
        else:
            lines = [f"The catch of {self.group} has no peak along the curve. {now}."]
        if fold := self.fold:
            lines.append(
                f"The equilibrium ends in a fold at fishing {self._rate(fold['fishing'])}, with "
                f"{self.group} at {readable(fold['biomass'])} {unit}. A sudden rise in fishing "
                "can cause a collapse short of that."
            )
        else:
            last = self._curve.points[-1].parameter
            lines.append(f"The curve ends at fishing {self._rate(last)}: {self._curve.ending}.")
        others = self._effects().drop(self.group).head(3)
        if self._curve.peak and len(others):
            moved = listing(f"{name} ({change:+z.1f}%)" for name, change in others.items())
            lines.append(f"At the peak, the other groups that change most are {moved}.")
        return lines

    def headline(self) -> list[str]:
        unpaid = ["Part of that is growth that no food pays for."] * bool(self._unpaid())
        return [self.findings()[0], *unpaid]

    def warnings(self) -> list[str]:
        lines = [*self.model.caveats, *self.model.anchor_caveats, *self._unpaid()]
        if not (self.peak or self._describe(self._curve.today))["stable"]:
            lines.append("The equilibrium there is unstable: a run would not stay on it.")
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        curve = self._curve
        marks = {"today": curve.today, "peak": curve.peak, "fold": curve.fold}
        marks = (
            {"least": curve.points[0]} | marks | ({} if curve.fold else {"end": curve.points[-1]})
        )
        points = {name: point for name, point in marks.items() if point}
        summary = pd.DataFrame(map(self._describe, points.values()), pd.Index(points, name="point"))
        columns = {
            f"Fishing {self._fishing_unit}": summary["fishing"],
            "Fishing per year": summary["annual_fishing"],
            "Catch a year": summary["catch"],
            "Biomass": summary["biomass"],
            "Catch a year ÷ biomass": summary["catch"] / summary["biomass"],
            "Stable": summary["stable"],
        }
        if "regulation_share" in summary:
            columns["Regulation % of growth"] = (100 * summary["regulation_share"]).round(1)
        biomass = pd.DataFrame(
            {name: point.outputs["biomass"] for name, point in points.items()},
            pd.Index(self._map.groups, name="group"),
        )
        return {
            f"{self.group}, with catch and biomass in {self.model.unit}": pd.DataFrame(columns),
            f"Biomass of the groups that change most, {self.model.unit}": biomass.loc[
                self._effects().index[:_SHOWN_GROUPS]
            ],
        }

    def to_frame(self) -> pd.DataFrame:
        return self._frame.join(self._biomass().add_prefix("biomass of "))

    def to_dict(self) -> dict[str, Any]:
        return {
            "group": self.group,
            "unit": self.model.unit,
            "fishing_unit": self._fishing_unit,
            "curve": self._frame.to_dict("list"),
            "biomass": self._biomass().to_dict("list"),
            "today": self._describe(self._curve.today),
            "peak": self.peak,
            "fold": self.fold,
        }

    def plot(self) -> Figure:
        from skebub.plots.yield_curve import plot_yield

        curve = self._curve
        rising = len(curve.points)
        if curve.fold:
            rising = 1 + next(i for i, point in enumerate(curve.points) if point is curve.fold)
        today = dict(zip(self._map.groups, curve.today.outputs["biomass"], strict=True))
        others = self._biomass().iloc[:rising].drop(columns=self.group)
        marks = {"Today": self._describe(curve.today), "Peak": self.peak, "Fold": self.fold}
        return plot_yield(
            self.title,
            self._frame,
            others / pd.Series(today)[others.columns],
            {name: mark for name, mark in marks.items() if mark},
            self.model.unit,
            (self._fishing_unit, times_a_year(self._fishing_unit)),
        )

    def _provenance(self) -> dict[str, Any]:
        unit = self.model.unit
        units = {"fishing": self._fishing_unit, "annual_fishing": "per year"}
        return super()._provenance() | {"units": units | {"catch": f"{unit}/year", "biomass": unit}}

    @functools.cached_property
    def _fishing_unit(self) -> str:
        return self.model.unit_of(f"{self.group}.fishing")

    def _rate(self, fishing: float) -> str:
        return rate_words(fishing, self._fishing_unit)

    def _unpaid(self) -> list[str]:
        """Warnings that the catch rests on regulation."""
        lines = []
        best = self.peak or self._describe(max(self._curve.points, key=lambda p: p.parameter))
        if (share := best.get("regulation_share", 0)) >= NOTABLE_REGULATION:
            lines.append(
                f"At {'the peak' if self.peak else 'the highest rate'}, {share:.0%} of the growth "
                f"of {self.group} is regulation: growth that no food pays for. The catch there "
                "rests on it, and is no guide to what the stock could yield."
            )
        most, production = self._frame["catch"].max(), self.model.production(self.group)
        if production is not None and most > production:
            lines.append(
                f"The catch reaches {readable(most)} {self.model.unit} a year, more than the "
                f"{readable(production)} that {self.group} produces at its reference biomass."
            )
        return lines

    @functools.cached_property
    def _frame(self) -> pd.DataFrame:
        return pd.DataFrame(map(self._describe, self._curve.points))

    def _describe(self, point: BranchPoint) -> dict[str, Any]:
        row = self._map.groups.index(self.group)
        described = {
            "fishing": point.parameter,
            "catch": float(point.outputs["catch"][row]),
            "biomass": float(point.outputs["biomass"][row]),
            "stable": point is not self._curve.fold and point.spectral_radius < 1,
            "annual_fishing": times_a_year(self._fishing_unit) * point.parameter,
        }
        if "regulation" in self._map.outputs:
            fished = self._map.with_parameters({f"{self.group}.fishing": point.parameter})
            year = {name: values[0] for name, values in fished.run(point.state, 1).annual.items()}
            described["regulation_share"] = float(
                regulation_share(year, self._map.groups).iloc[row]
            )
        return described

    def _biomass(self) -> pd.DataFrame:
        table = np.array([point.outputs["biomass"] for point in self._curve.points])
        return pd.DataFrame(table[:, self._map.dynamic], columns=self._map.names(self._map.dynamic))

    def _effects(self) -> pd.Series:
        """Percentage change of each dynamic group from today to the peak, the largest first."""
        end, dynamic = self._curve.peak or self._curve.points[-1], self._map.dynamic
        ratio = end.outputs["biomass"][dynamic] / self._curve.today.outputs["biomass"][dynamic]
        change = pd.Series(100 * (ratio - 1), pd.Index(self._map.names(dynamic), name="group"))
        return change.sort_values(key=abs, ascending=False)
