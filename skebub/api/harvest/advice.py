"""The rates that `harvest` found, and what comes of them."""

from __future__ import annotations

import functools
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.rates import (
    regulation_share,
    regulation_warnings,
    shortfall_warnings,
    times_a_year,
)
from skebub.api.common.result import Result, readable
from skebub.api.harvest.members import QUANTILES, Spread
from skebub.api.harvest.question import Posed, Question
from skebub.api.harvest.targets import Target, stage_note
from skebub.base.errors import in_full, listing
from skebub.files.disk.suffixes import ADVICE, require_suffix
from skebub.files.scenarios.scenarios import write_scenario
from skebub.solvers.harvest.fishery import Steady
from skebub.solvers.harvest.optimum import EASING, NUDGE, Goal, Optimum
from skebub.timestepper.scenarios.scenario import Scenario
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEAR_PEAK = 0.95

_SHOWN_GROUPS = 12
_RATES = {
    "present_fishing": "Present",
    "fishing": "Advised",
    "range_low": "Range from",
    "range_high": "Range to",
    **{f"fishing_{name}": f"Draws {level:.0%}" for name, level in QUANTILES.items()},
}


@dataclass(frozen=True, repr=False, eq=False)
class Advice(Result):
    model: Model
    _reference: str
    _question: Question
    _posed: Posed
    _found: Optimum
    floor_costs: dict[str, float | None]
    """For each floor that binds: what the total gains a year if that floor is 0.01 lower."""
    _spans: list[tuple[float, float]]
    solves: int
    """How many equilibria were found, with those of the checks and the curves."""
    _spread: Spread | None

    @property
    def fishing(self) -> dict[str, float]:
        """The advised rate of each group, in the unit of its `fishing`, or effort of each fleet."""
        return self._column("fishing")

    @property
    def catch(self) -> dict[str, float]:
        """A year's catch of each group, or landings of each fleet."""
        return self._column("catch")

    @property
    def values(self) -> dict[str, Any]:
        """Every parameter that the advice sets, with other stages' rates, for `with_values`."""
        settings = self._posed.problem.fishery.settings(self._found.point.rates)
        return self._posed.targets.values | settings

    @property
    def lost(self) -> list[str]:
        """The groups that are extinct at the advised rates."""
        return self._found.point.lost

    @property
    def halved(self) -> list[str]:
        """The other groups that fall under half their present biomass, without being lost."""
        shares = self._biomass["share"].drop([*self._question.names, *self.lost], errors="ignore")
        return list(shares[shares < 0.5 - 1e-5].sort_values().index)

    @property
    def scenario(self) -> Scenario:
        """The setting and the advised rates, in force from the first year."""
        plan = self._question.setting.scenario
        changes = [
            {"parameter": f"{name}.{month}" if np.ndim(value) else name, "value": float(number)}
            for name, value in (self._question.setting.values(self.model) | self.values).items()
            for month, number in enumerate(np.atleast_1d(value), 1)
        ]
        kept = {"first_year": plan.first_year, "start": plan.start, "reference": self._reference}
        title = f"Advised rates for the goal {self._question.goal}"
        return Scenario.from_dict({"title": title, **kept, "change": changes})

    @property
    def title(self) -> str:
        return f"Harvest rates for the goal {self._question.goal}: {self.model.label}"

    def findings(self) -> list[str]:
        risks = self._spread.findings() if self._spread else []
        return [*self._outcome(), *self._limits(), *self._side_effects(), *risks, self._checks()]

    def headline(self) -> list[str]:
        return [*self._outcome(), *self._side_effects()]

    def warnings(self) -> list[str]:
        point, problem = self._found.point, self._posed.problem
        lines = [*self.model.caveats, *self.model.anchor_caveats, *self._posed.notes]
        lines += self._posed.targets.model.concerns(point.outputs)
        unit, groups = self.model.unit, point.map.groups
        lines += shortfall_warnings(point.outputs, groups, unit, "At the advised rates")
        if broken := point.map.names(problem.under(point)):
            lines.append(
                f"Each peak alone keeps the floors, but together they break that of "
                f"{in_full(broken)}. The goals `nash` and `total` keep them."
            )
        if endless := list(self._frame.index[self._frame["on_bound"] == "search"]):
            lines.append(
                f"No peak was found for {in_full(endless)}: the goal still gains at the highest "
                "rate tried, so that rate is no advice. Give a floor or bounds."
            )
        if wiped := [name for name in self.lost if name not in problem.fishery.present.lost]:
            remedy = " A floor would prevent that." * (not broken)
            lines.append(f"These rates wipe out {in_full(wiped)}.{remedy}")
        for target, curve in zip(self._targets, self._found.curves, strict=True):
            least, edge = (curve.rate(curve.points[at]) for at in (0, -1))
            if least > (1 - 5 * NUDGE) * curve.rate(point):
                lines.append(
                    f"The advice is on a brink: the equilibrium ends when the {target.lever} of "
                    f"{target.name} falls under {target.words(least)}."
                )
            if curve.breaks_off and edge < (1 + 5 * NUDGE) * curve.rate(point):
                lines.append(
                    f"The advice is on the brink of a collapse: the equilibrium ends when the "
                    f"{target.lever} of {target.name} passes {target.words(edge)}."
                )
        if "regulation_share" in self._frame:
            lines += regulation_warnings(self._frame["regulation_share"], "At the advised rates")
        return list(dict.fromkeys(lines + (self._spread.warnings() if self._spread else [])))

    def tables(self) -> dict[str, pd.DataFrame]:
        frame, unit, tables = self._frame, self.model.unit, {}
        for label, target in {each.label: each for each in self._targets}.items():
            names = [each.name for each in self._targets if each.label == label]
            rates = _shown(frame.loc[names], _RATES)
            tables[f"{label}, with the range that gives {NEAR_PEAK:.0%} of the peak"] = rates
            if (times := times_a_year(target.unit)) > 1:
                tables["The same per year"] = times * rates
        harvests = " or ".join(dict.fromkeys(each.harvest for each in self._targets))
        tables[f"{harvests.capitalize()}, {unit} a year"] = _shown(
            frame,
            {
                "present_catch": "Present",
                "catch_alone": "Peak alone",
                "catch": "Advised",
                "regulation": "Regulation",
                **{f"catch_{name}": f"Draws {level:.0%}" for name, level in QUANTILES.items()},
            },
        )
        biomass = self._biomass
        chosen = [name for name in self._question.names if name in biomass.index]
        others = (biomass["share"].drop(chosen) - 1).abs().nlargest(_SHOWN_GROUPS).index
        shown = biomass.loc[[*chosen, *others]]
        whose = "the stocks and the other groups" if chosen else "the groups"
        tables[f"Biomass of {whose} that change most, {unit}"] = _shown(
            shown, {"present": "Present", "advised": "Advised"}
        ).assign(**{"Change %": (100 * (shown["share"] - 1)).round(1)})
        return tables

    def to_frame(self) -> pd.DataFrame:
        return self._frame.copy()

    def to_dict(self) -> dict[str, Any]:
        problem, point = self._posed.problem, self._found.point
        return {
            "goal": self._question.goal.value,
            "unit": self.model.unit,
            "fishing": self.fishing,
            "catch": self.catch,
            "total": problem.total(point),
            "present_total": problem.total(problem.fishery.present),
            "values": self.values,
            "stocks": self._frame.to_dict("index"),
            "biomass": self._biomass["advised"].to_dict(),
            "present_biomass": self._biomass["present"].to_dict(),
            "lost": self.lost,
            "halved": self.halved,
            "floor_costs": self.floor_costs,
            "spectral_radius": point.spectral_radius,
            "solves": self.solves,
            "members": self._spread.to_dict() if self._spread else None,
        }

    def plot(self) -> Figure:
        from skebub.plots.harvest import Panel, plot_harvest

        problem = self._posed.problem
        panels = [
            Panel(
                target.name,
                (target.label, times_a_year(target.unit)),
                f"{target.harvest.capitalize()} ({self.model.unit} a year)",
                pd.DataFrame(
                    [(curve.rate(p), curve.catch(p), problem.allows(p)) for p in curve.points],
                    columns=["rate", "catch", "allowed"],
                ),
                self._frame.loc[target.name].to_dict(),
            )
            for target, curve in zip(self._targets, self._found.curves, strict=True)
        ]
        return plot_harvest(self.title, panels, NEAR_PEAK)

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as .csv, .nc or .json, or as a scenario in .toml."""
        if require_suffix(Path(path), ADVICE) == ".toml":
            write_scenario(self.scenario, Path(path))
            lacking = []
            if self.model.edits:
                lacking.append(f"the changes to {listing(map(str, self.model.edits))}")
            if not self._question.regulated:
                lacking.append("`--unregulated`")
            if lacking:
                logging.getLogger("skebub").warning(
                    "Warning: %s does not hold %s. Give `run` the same, or it will end elsewhere.",
                    path,
                    " or ".join(lacking),
                )
        else:
            super().save(path)

    def _provenance(self) -> dict[str, Any]:
        question, unit = self._question, self.model.unit
        asked = {
            "goal": question.goal.value,
            "floor": dict(question.floors),
            "bounds": dict(question.bounds),
            "prices": dict(question.prices),
            "regulated": question.regulated,
        }
        amounts = ["present_catch", "catch", "catch_alone", "peak_catch", "regulation"]
        amounts += [f"catch_{name}" for name in QUANTILES]
        units = dict.fromkeys(amounts, f"{unit}/year") | {"present_biomass": unit, "biomass": unit}
        scenario = question.setting.scenario.to_dict()
        return super()._provenance() | {"asked": asked, "scenario": scenario, "units": units}

    @property
    def _targets(self) -> list[Target]:
        return self._posed.targets.each

    def _column(self, name: str) -> dict[str, float]:
        return {str(key): float(value) for key, value in self._frame[name].items()}

    @functools.cached_property
    def _biomass(self) -> pd.DataFrame:
        point, present = self._found.point, self._posed.problem.fishery.present
        index = pd.Index(point.map.groups, name="group")
        table = pd.DataFrame({"present": present.biomass, "advised": point.biomass}, index)
        table["share"] = table["advised"] / table["present"].where(table["present"] > 0)
        return table[point.map.dynamic]

    @functools.cached_property
    def _frame(self) -> pd.DataFrame:
        """A row for each rate. A fleet's biomass is that of the groups which it lands."""
        found, problem, names = self._found, self._posed.problem, list(self._question.names)
        point, present = found.point, problem.fishery.present

        def biomass(at: Steady) -> list[float]:
            return [at.biomass[np.isin(at.map.groups, t.stocks)].sum() for t in self._targets]

        top = point.rates >= problem.high
        bounds = [point.rates <= problem.low, top & self._posed.unbounded, top]
        columns: dict[str, Any] = {
            "fishing_unit": [each.unit for each in self._targets],
            "present_fishing": present.rates,
            "fishing": point.rates,
            "range_low": [low for low, _ in self._spans],
            "range_high": [high for _, high in self._spans],
            "on_bound": np.select(bounds, ["lower", "search", "upper"], "no"),
            "present_catch": present.catch,
            "catch": point.catch,
            "peak_catch": [curve.catch(curve.uphill()) for curve in found.curves],
            "present_biomass": biomass(present),
            "biomass": biomass(point),
        }
        if not any(each.is_fleet for each in self._targets):
            columns["annual_fishing"] = times_a_year(self._targets[0].unit) * point.rates
        if found.peaks:
            columns["catch_alone"] = [peak.catch[at] for at, peak in enumerate(found.peaks)]
        if "regulation" in point.outputs:
            added = problem.fishery.by_control(
                {"catch": point.outputs["regulation"] * point.biomass}
            )
            columns["regulation"] = np.clip(added, 0, point.catch)
            columns["regulation_share"] = regulation_share(point.outputs, point.map.groups)[names]
        if self._spread:
            columns |= self._spread.intervals.to_dict("series")
        kinds = dict.fromkeys("fleet" if each.is_fleet else "group" for each in self._targets)
        return pd.DataFrame(columns, names).rename_axis(" or ".join(kinds))

    def _amount(self, total: float) -> str:
        unit = self.model.unit
        return f"{readable(total)} {f'(price × {unit})' if self._question.prices else unit} a year"

    def _outcome(self) -> Iterator[str]:
        problem, frame, question = self._posed.problem, self._frame, self._question
        total, now = problem.total(self._found.point), problem.total(problem.fishery.present)
        change = f" ({total / now - 1:+z.1%})" if now > 0 else ""
        yield (
            f"At the advised rates the {'value' if question.prices else 'total'} is "
            f"{self._amount(total)}, against {readable(now)} at the present ones{change}."
        )
        if question.prices_landings:
            yield "That value counts what any fleet lands of the groups that these fleets land."
        if "catch_alone" in frame and len(frame) > 1:
            yield (
                f"The peaks, each with the others fished as now, add up to "
                f"{self._amount(frame['catch_alone'].sum())}. Fished together, they give "
                f"{readable(total)}."
            )
        if "regulation" in frame and (caught := frame["catch"].sum()) > 0:
            free = frame["regulation"].sum()
            yield (
                f"Of the advised catch, {readable(free)} {self.model.unit} a year "
                f"({free / caught:.0%}) is made good by regulation: growth that no food pays for."
            )
        yield from stage_note(self._targets)

    def _limits(self) -> Iterator[str]:
        for side in ("lower", "upper"):
            if names := list(self._frame.index[self._frame["on_bound"] == side]):
                yield f"On the {side} bound of the rate: {in_full(names)}."
        for group, cost in self.floor_costs.items():
            eased = f"The floor on {group} binds. Were it {EASING:g} lower,"
            if cost is None:
                yield f"{eased} the search would find no answer."
            else:
                verb = "rise" if cost >= 0 else "fall"
                yield f"{eased} the total would {verb} by {self._amount(abs(cost))}."
        for target, curve, span in zip(self._targets, self._found.curves, self._spans, strict=True):
            for end, at, breaks_off in zip(span, (0, -1), (True, curve.breaks_off), strict=True):
                if 0 < end == curve.rate(curve.points[at]):
                    why = "the equilibrium ends" if breaks_off else "the search stopped"
                    yield (
                        f"The range of {target.name} stops at {target.words(end)} because {why} "
                        f"there, not because its {target.harvest} fell."
                    )

    def _side_effects(self) -> Iterator[str]:
        before = [name for name in self._posed.problem.fishery.present.lost if name in self.lost]
        if self.lost:
            already = f" Already lost at the present rates: {in_full(before)}." * bool(before)
            yield f"Lost at the advised rates: {in_full(self.lost)}.{already}"
        if self.halved:
            left = self._biomass["share"][self.halved].items()
            shares = (f"{name} ({100 * share:.2g}%)" for name, share in left)
            yield f"Under half their present biomass: {in_full(shares)}."
        if not self.lost and not self.halved:
            yield "No other group is lost or halved."

    def _checks(self) -> str:
        own = f"gains by moving its own rate {NUDGE:.0%} either way, or further along its curve"
        checked = {
            Goal.SINGLE: f"with the others as now, none {own}",
            Goal.NASH: f"none {own}",
            Goal.TOTAL: "no nearby point, and none along a rate's curve, has a higher total",
        }[self._question.goal]
        limits = " within the floors and bounds" * bool(
            self._question.floors or self._question.bounds
        )
        if (self._frame["on_bound"] == "search").any():
            limits += ", but only up to the highest rate tried"
        return (
            f"Checked by plain equilibria{limits}: {checked}. The equilibrium is stable "
            f"(spectral radius {self._found.point.spectral_radius:.4g}). It all took "
            f"{self.solves:,} solves."
        )


def _shown(frame: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    return frame[[name for name in headings if name in frame]].rename(columns=headings)
