"""Who eats what, by the logistic rule and by linear programming?"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from skebub.api.common.inputs import ModelLike, ScenarioLike, as_scenario
from skebub.api.common.result import Result, readable
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import model_in, solved, with_reference
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.runs.run import start_of_year
from skebub.base.arrays import Vector
from skebub.base.errors import InputError, NotApplicable, listing, require_between
from skebub.comparisons.diets import LP, DietComparison, Meal
from skebub.solvers.diets.feeding import DEFAULT_BAND, METHODS, Feeding
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_PREDATORS = 15


def diets(
    model: ModelLike | Equilibrium,
    *,
    month: int | None = None,
    year: int | None = None,
    scenario: ScenarioLike = None,
    band: float = DEFAULT_BAND,
    scarcity: float | None = None,
    regulated: bool = True,
    reference: str | None = None,
) -> Diets:
    """Share out the same needs and allowances in five ways, and compare them.

    Args:
        model: A model, or its equilibrium if that has been found already.
        month: 1 to 12. By default, the whole year.
        year: A year of a run, under `scenario` if one is given. By default, the equilibrium.
        band: How far above the input diet `bounded` lets a share rise.
        scarcity: What allowances are multiplied by in the month of scarcity. By default, the
            mildest factor of the sweep at which the linear program leaves a predator unfed.
    """
    source, model = model, model_in(model)
    require_between("scarcity", scarcity or 0, 0, 1000)
    if month is not None:
        require_between("month", month, 1, 12)
    model.require("diets")
    setup = Setup(regulated)
    if not len(Feeding(setup.annual_map(model)).web.prey):
        raise NotApplicable(
            "no group but an apex predator has a diet, so there is nothing to share"
        )
    if year is not None:
        _, annual_map, state = start_of_year(model, as_scenario(scenario), year, setup, reference)
    elif scenario is not None:
        raise InputError("give the year of the scenario's run to look at")
    else:
        found = solved(source, with_reference(model, reference or "input"), regulated)
        annual_map, state = found.annual_map, found.state
    feeding = Feeding(annual_map)
    markets = {k: each for k, each in enumerate(feeding.markets(state), 1) if month in (None, k)}
    if not any(market.need.any() for market in markets.values()):
        raise NotApplicable("no predator needs any food, so there is nothing to share")
    when = "" if month is None else f"month {month} of "
    when += "the equilibrium year" if year is None else f"year {year}"
    comparison = DietComparison(feeding, markets, band)
    scarcity = comparison.ruthless_scarcity if scarcity is None else scarcity
    return Diets(model, when, comparison, scarcity)


@dataclass(frozen=True, repr=False, eq=False)
class Diets(Result):
    model: Model
    _when: str
    _comparison: DietComparison
    _scarcity: float

    @property
    def title(self) -> str:
        return f"Diets in {self._when}: {self.model.label}"

    def findings(self) -> list[str]:
        comparison = self._comparison
        logistic, linear = self._summary("logistic"), self._summary(LP)
        unfed = {
            method: listing(np.array(meal.market.web.groups)[meal.unfed], most=4) or "nobody"
            for method, meal in comparison.under_scarcity(self._scarcity).items()
        }
        least, greatest = comparison.ranges
        market = comparison.markets[comparison.focus]
        free = market.in_use(greatest) & ~market.in_use(least)
        prices = self._by_group(comparison.shadow_prices())
        priced = listing(name for name, price in prices.items() if price)
        return [
            f"Extreme: the linear program shifts {linear['shift']:.0%} of the average diet, and "
            f"the logistic rule {logistic['shift']:.0%}.",
            f"Sparse: it uses {linear['links']} of the {len(least)} links, and the logistic rule "
            f"{logistic['links']}.",
            f"Ruthless: with month {comparison.focus}'s allowances at {self._scarcity:g} of their "
            f"size, it leaves {unfed[LP]} with nothing, and the logistic rule {unfed['logistic']}.",
            f"It decides little: in month {comparison.focus}, {free.sum()} links are empty in one "
            "optimum and used in another.",
            f"Prey with a shadow price, of which more would deliver more food: {priced or 'none'}.",
        ]

    def headline(self) -> list[str]:
        return self.findings()[:3]

    def warnings(self) -> list[str]:
        return list(self.model.caveats)

    def tables(self) -> dict[str, pd.DataFrame]:
        comparison = self._comparison
        summaries = {method: self._summary(method) for method in METHODS}
        methods = pd.DataFrame(
            [
                (s["food"], 100 * s["food"] / self._need, s["shift"], s["links"], s["unfed"])
                for s in summaries.values()
            ],
            pd.Index(METHODS, name="method"),
            ["Food", "% of need", "Shift (extreme)", "Links (sparse)", "Unfed (ruthless)"],
        )
        starved = 100 * pd.DataFrame({method: s["starvation"] for method, s in summaries.items()})
        worst = starved.max(axis=1).round(1)
        starved = starved.loc[worst[worst > 0].nlargest(_SHOWN_PREDATORS).index]
        sweep = self._sweep("starvation").mul(100).join(self._sweep("unfed")[LP].rename("LP unfed"))
        claims = pd.DataFrame(comparison.claims()).set_axis(["Claim", "Holds", "Evidence"], axis=1)
        month = f"month {comparison.focus}"
        need = f"{readable(self._need)} {self.model.unit}"
        period = "month" if len(comparison.markets) == 1 else "year"
        tables = {
            f"Sharing out a need of {need} in the {period}": methods.round(3),
            "Starvation by predator, % of need": starved.round(1).rename_axis("predator"),
            f"From plenty to scarcity in {month}: % of all need not met": sweep.round(1),
            f"Logistic passes in {month}": self._passes()
            .round(4)
            .set_axis(["Share of the LP's food", "Shift"], axis=1),
            "Gallagher's (1983) claims": claims,
        }
        return {caption: table for caption, table in tables.items() if len(table)}

    def to_frame(self) -> pd.DataFrame:
        """A row a link: each method's flow, and the optimum's range in the focus month."""
        comparison = self._comparison
        market = comparison.markets[comparison.focus]
        columns = {"input_share": market.share}
        columns |= {
            m: np.sum([e.flows for e in comparison.meals[m].values()], axis=0) for m in METHODS
        }
        columns |= dict(zip(("least", "greatest"), comparison.ranges, strict=True))
        links = pd.MultiIndex.from_tuples(market.web.links, names=["predator", "prey"])
        return pd.DataFrame(columns, links)

    def to_dict(self) -> dict[str, Any]:
        comparison = self._comparison
        sweeps = {name: self._sweep(name) for name in ("starvation", "unfed", "links", "shift")}
        return {
            "months": list(comparison.markets),
            "focus_month": comparison.focus,
            "need": self._need,
            "methods": {method: self._summary(method) for method in METHODS},
            "shadow_prices": self._by_group(comparison.shadow_prices()),
            "flows": self.to_frame().reset_index().to_dict("records"),
            "scarcity": {"factors": list(comparison.scarcity_sweep)}
            | {name: table.to_dict("list") for name, table in sweeps.items()},
            "passes": self._passes().reset_index().to_dict("list"),
            "claims": [claim._asdict() for claim in comparison.claims()],
        }

    def plot(self) -> Figure:
        """The diet matrices in a usual month and in a scarce one, above the sweeps."""
        from skebub.plots.web.diets import plot_diets

        comparison = self._comparison
        month = comparison.focus
        rows = {
            f"Month {month}": {method: meals[month] for method, meals in comparison.meals.items()},
            f"Scarcity: allowances × {self._scarcity:g}": comparison.under_scarcity(self._scarcity),
        }
        return plot_diets(
            self.title, rows, self._sweep("starvation"), self._sweep("unfed"), self._passes()
        )

    @property
    def _need(self) -> float:
        return sum(float(market.need.sum()) for market in self._comparison.markets.values())

    def _by_group(self, values: Vector) -> dict[str, float]:
        web = self._comparison.markets[self._comparison.focus].web
        return {web.groups[row]: float(values[row]) for row in np.unique(web.prey)}

    def _summary(self, method: str) -> dict[str, Any]:
        """Over several months: the total food, the mean shift, and the most links and unfed."""
        meals: list[Meal] = list(self._comparison.meals[method].values())
        web = meals[0].market.web
        need = np.sum([meal.market.need for meal in meals], axis=0)
        eaten = np.sum([web.by_predator(meal.flows) for meal in meals], axis=0)
        return {
            "food": sum(meal.food for meal in meals),
            "shift": fmean(meal.shift for meal in meals),
            "links": max(meal.links for meal in meals),
            "unfed": max(int(meal.unfed.sum()) for meal in meals),
            "starvation": {
                web.groups[row]: max(1 - float(eaten[row] / need[row]), 0.0)
                for row in np.flatnonzero(need)
            },
        }

    def _sweep(self, measure: str) -> pd.DataFrame:
        table = {
            factor: {method: np.sum(getattr(meal, measure)) for method, meal in meals.items()}
            for factor, meals in self._comparison.scarcity_sweep.items()
        }
        return pd.DataFrame.from_dict(table, "index").rename_axis("allowance")

    def _passes(self) -> pd.DataFrame:
        table = {
            passes: {"share_of_lp": self._comparison.delivered(meal), "shift": meal.shift}
            for passes, meal in self._comparison.passes_sweep.items()
        }
        return pd.DataFrame.from_dict(table, "index").rename_axis("passes")
