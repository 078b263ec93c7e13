"""How much can a group yield, and at what cost to the others?"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.inputs import ModelLike, ScenarioLike
from skebub.api.common.long_run import LongRun
from skebub.api.common.rates import (
    NOTABLE_REGULATION,
    regulation_share,
    shortfall_warnings,
    times_a_year,
)
from skebub.api.common.result import Result, readable
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import model_in, solved, with_reference
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.harvest.targets import Target, choose_targets, stage_note
from skebub.base.errors import InputError, NotApplicable, in_full, listing
from skebub.solvers.harvest.yield_curve import Curve, Point, trace_yield
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_GROUPS = 12


def yield_curve(
    model: ModelLike | Equilibrium,
    group: str,
    *,
    up_to: float | None = None,
    scenario: ScenarioLike = None,
    regulated: bool = True,
    reference: str | None = None,
) -> YieldCurve:
    """Equilibrium catch and biomass against one group's fishing rate, or one fleet's effort.

    Args:
        model: A model, or its equilibrium if that has been found already.
        up_to: The highest rate to try, in the unit of the model's `fishing` or `effort`. By
            default the curve goes on until the equilibrium ends or the stock is fished out.
        scenario: What holds for good in it is taken as today's setting.
    """
    source, setting = model, LongRun.of(scenario)
    model = with_reference(model_in(source), reference or setting.scenario.reference)
    chosen = choose_targets(setting.applied_to(model), [group])
    annual_map = Setup(regulated).annual_map(chosen.model)
    if annual_map.floor is None and len(annual_map.start) > MOST_FACTORISED:
        raise NotApplicable(
            "this model is too large for a yield curve; compare a few rates with "
            f"`skebub equilibrium --set {group}.fishing=...`"
        )
    (target,) = chosen.each
    if up_to is not None and not up_to >= target.control.rate:
        raise InputError(
            f"up_to must be at least today's rate, {target.words(target.control.rate)}"
        )
    found = solved(source, chosen.model, regulated)
    highest = math.inf if up_to is None else up_to
    curve = trace_yield(
        found.annual_map, found.state, found.spectral_radius, target.control, highest
    )
    notes = [*model.caveats, *model.anchor_caveats, *setting.notes(), *chosen.notes]
    notes += effects.at_equilibrium(model, Setup(regulated).off)
    return YieldCurve(found.model, target, found.annual_map, curve, notes)


@dataclass(frozen=True, repr=False, eq=False)
class YieldCurve(Result):
    model: Model
    _target: Target
    _map: AnnualMap
    _curve: Curve
    _notes: list[str]

    @property
    def group(self) -> str:
        return self._target.name

    @property
    def peak(self) -> dict[str, Any] | None:
        """Where the catch is highest: `fishing`, `catch`, `biomass`, `stable`, `annual_fishing`
        and, if the model has regulation, its share of growth as `regulation_share`.

        For a fleet, `fishing` is its effort, `catch` its landings and `biomass` that of the
        groups which it lands.
        """
        return self._describe(self._curve.peak) if self._curve.peak else None

    @property
    def fold(self) -> dict[str, Any] | None:
        """The same where the equilibrium ends, if it does so in a fold."""
        return self._describe(self._curve.fold) if self._curve.fold else None

    @property
    def lost(self) -> dict[str, float]:
        """Each group that dies out along the curve, with the rate at which it does."""
        return dict(sorted(self._curve.losses.items(), key=lambda loss: loss[1]))

    @property
    def title(self) -> str:
        return f"Yield of {self.group}: {self.model.label}"

    def findings(self) -> list[str]:
        today, unit, target = self._describe(self._curve.today), self.model.unit, self._target
        caught = f"{readable(today['catch'])} {unit} a year"
        now = f"Today's {target.words(today['fishing'])} gives {caught}"
        if peak := self.peak:
            what = "maximum sustainable yield" if peak["stable"] else "highest equilibrium catch"
            lines = [
                f"The {what} of {self.group} is {readable(peak['catch'])} {unit} a year, "
                f"at {self._rate(peak['fishing'])}. {now}."
            ]
        elif self._lesser_peak:
            lines = [f"The catch of {self.group} is highest at an end of the curve. {now}."]
        else:
            lines = [f"The catch of {self.group} has no peak along the curve. {now}."]
        if lesser := self._lesser_peak:
            lines.append(
                f"Nearer to today there is a lesser peak, of {readable(lesser['catch'])} {unit} a "
                f"year at {self._rate(lesser['fishing'])}."
            )
        if (least := self._curve.points[0].rate) > 0:
            lines.append(
                f"The curve starts at {self._rate(least)}: with less, the equilibrium could not "
                "be followed."
            )
        if fold := self.fold:
            lines.append(
                f"The equilibrium ends in a fold at {self._rate(fold['fishing'])}, with "
                f"{self.group} at {readable(fold['biomass'])} {unit}. A sudden rise in fishing "
                "can cause a collapse short of that."
            )
        else:
            last = self._curve.points[-1].rate
            lines.append(f"The curve ends at {self._rate(last)}: {self._curve.ending}.")
        others = self._effects().drop(self.group, errors="ignore").head(3)
        if self._curve.peak and len(others):
            moved = listing(f"{name} ({change:+z.1f}%)" for name, change in others.items())
            which = "groups" if target.is_fleet else "other groups"
            lines.append(f"At the peak, the {which} that change most are {moved}.")
        lost = self.lost
        if (fatal := lost.pop(self.group, None)) is not None:
            lines.append(f"{self.group} itself dies out at {self._rate(fatal)}.")
        if lost:
            losses = (
                f"{name} {'above' if rate >= today['fishing'] else 'below'} {rate:.3g}"
                for name, rate in lost.items()
            )
            lines.append(
                f"Groups that die out along the curve, with the {target.lever} that does it "
                f"({target.unit}): {in_full(losses)}."
            )
        if gone := self._lost_today:
            lines.append(f"Already lost at today's equilibrium: {in_full(gone)}.")
        return lines + stage_note([target])

    def headline(self) -> list[str]:
        unpaid = ["Part of that is growth that no food pays for."] * bool(self._unpaid())
        return [*self.findings()[: 2 if self._lesser_peak else 1], *unpaid]

    def warnings(self) -> list[str]:
        lines = [*self._notes, *self._unpaid()]
        if self._curve.peak:
            gone = self._map.lost(self._curve.peak.outputs["biomass"])
            if gone := [name for name in gone if name not in self._lost_today]:
                lines.append(f"Fishing at the peak wipes out {listing(gone)}.")
        year = (self._curve.peak or self._curve.today).outputs
        when = "At the peak" if self._curve.peak else "Today"
        lines += self.model.concerns(year)
        lines += shortfall_warnings(year, self._map.groups, self.model.unit, when)
        shaky = [point.rate for point in self._curve.points if point.stable is False]
        if not (self._curve.peak or self._curve.today).stable:
            lines.append("The equilibrium there is unstable: a run would not stay on it.")
        elif shaky and not self._curve.fold:
            where = " to ".join(map(self._target.words, sorted({min(shaky), max(shaky)})))
            lines.append(
                f"The equilibrium is unstable at {self._target.lever} {where}: a run would not "
                "stay on it."
            )
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        curve = self._curve
        marks = {
            "today": curve.today,
            "lesser peak": curve.lesser_peak,
            "peak": curve.peak,
            "fold": curve.fold,
        }
        marks = (
            {"least": curve.points[0]} | marks | ({} if curve.fold else {"end": curve.points[-1]})
        )
        points = {name: point for name, point in marks.items() if point}
        summary = pd.DataFrame(map(self._describe, points.values()), pd.Index(points, name="point"))
        harvest = self._target.harvest.capitalize()
        columns = {self._target.label: summary["fishing"]}
        if "annual_fishing" in summary:
            columns["Fishing per year"] = summary["annual_fishing"]
        columns |= {
            f"{harvest} a year": summary["catch"],
            self._biomass_label: summary["biomass"],
            f"{harvest} a year ÷ biomass": summary["catch"] / summary["biomass"],
            "Stable": summary["stable"],
        }
        if "regulation_share" in summary:
            columns["Regulation % of growth"] = (100 * summary["regulation_share"]).round(1)
        biomass = pd.DataFrame(
            {name: point.outputs["biomass"] for name, point in points.items()},
            pd.Index(self._map.groups, name="group"),
        )
        caption = f"{self.group}, with {self._target.harvest} and biomass in {self.model.unit}"
        return {
            caption: pd.DataFrame(columns),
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
            "fishing_unit": self._target.unit,
            "curve": self._frame.to_dict("list"),
            "biomass": self._biomass().to_dict("list"),
            "today": self._describe(self._curve.today),
            "peak": self.peak,
            "fold": self.fold,
            "lesser_peak": self._lesser_peak,
            "lost": self.lost,
            "lost_today": self._lost_today,
        }

    def plot(self) -> Figure:
        from skebub.plots.yield_curve import plot_yield

        curve = self._curve
        rising = len(curve.points)
        if curve.fold:
            rising = 1 + next(i for i, point in enumerate(curve.points) if point is curve.fold)
        today = pd.Series(curve.today.outputs["biomass"], self._map.groups)
        others = (
            self._biomass()
            .iloc[:rising]
            .drop(columns=[self.group, *self._lost_today], errors="ignore")
        )
        marks = {"Today": self._describe(curve.today), "Peak": self.peak, "Fold": self.fold}
        marks["Lesser peak"] = self._lesser_peak
        target, unit = self._target, self.model.unit
        return plot_yield(
            self.title,
            self._frame,
            others / today[others.columns],
            {name: mark for name, mark in marks.items() if mark},
            {
                "catch": f"{target.harvest.capitalize()} ({unit} a year)",
                "biomass": f"{self._biomass_label} ({unit})",
            },
            (target.label, times_a_year(target.unit)),
        )

    def _provenance(self) -> dict[str, Any]:
        unit, target = self.model.unit, self._target
        units = {"fishing": "1" if target.is_fleet else target.unit, "annual_fishing": "per year"}
        return super()._provenance() | {"units": units | {"catch": f"{unit}/year", "biomass": unit}}

    @property
    def _lesser_peak(self) -> dict[str, Any] | None:
        return self._describe(self._curve.lesser_peak) if self._curve.lesser_peak else None

    @property
    def _biomass_label(self) -> str:
        return "Biomass of its stocks" if self._target.is_fleet else "Biomass"

    @property
    def _lost_today(self) -> list[str]:
        return self._map.lost(self._curve.today.outputs["biomass"])

    def _rate(self, rate: float) -> str:
        return f"{self._target.lever} {self._target.words(rate)}"

    def _unpaid(self) -> list[str]:
        """Warnings that the catch rests on regulation."""
        lines = []
        best = self.peak or self._describe(max(self._curve.points, key=lambda p: p.rate))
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

    def _describe(self, point: Point) -> dict[str, Any]:
        target, groups = self._target, self._map.groups
        biomass = float(point.outputs["biomass"][np.isin(groups, target.stocks)].sum())
        catch = point.outputs[target.control.output][target.control.row]
        described = {
            "fishing": point.rate,
            "catch": float(catch) if biomass else 0.0,
            "biomass": biomass,
            "stable": point.stable,
        }
        if not target.is_fleet:
            described["annual_fishing"] = times_a_year(target.unit) * point.rate
        if "regulation" in point.outputs:
            described["regulation_share"] = float(
                regulation_share(point.outputs, groups)[self.group]
            )
        return described

    def _biomass(self) -> pd.DataFrame:
        table = np.array([point.outputs["biomass"] for point in self._curve.points])
        return pd.DataFrame(table[:, self._map.dynamic], columns=self._map.names(self._map.dynamic))

    def _effects(self) -> pd.Series:
        """Percentage change of each dynamic group from today to the peak, the largest first."""
        end = self._curve.peak or self._curve.points[-1]
        there = self._map.dynamic & (self._curve.today.outputs["biomass"] > 0)
        ratio = end.outputs["biomass"][there] / self._curve.today.outputs["biomass"][there]
        change = pd.Series(100 * (ratio - 1), pd.Index(self._map.names(there), name="group"))
        return change.sort_values(key=abs, ascending=False)
