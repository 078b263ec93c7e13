"""The logistic rule against the linear program, in numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Mask, Vector, quotient
from skebub.solvers.diets.feeding import METHODS, Feeding, allocate
from skebub.solvers.diets.market import TRACE, Market
from skebub.solvers.diets.ranges import flow_ranges

LP = "lp-cvxpy"
SCARCITIES = (2.0, 1.5, 1.0, 0.8, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05)
PASSES = (0, 1, 2, 3, 5, 10)


@dataclass(frozen=True, eq=False)
class Meal:
    """What one rule makes of one month."""

    market: Market
    flows: Vector

    @property
    def food(self) -> float:
        return float(self.flows.sum())

    @property
    def starvation(self) -> float:
        """The share of all predators' need that is not met."""
        need = self.market.need.sum()
        return max(1 - self.food / need, 0.0) if need else 0.0

    @property
    def links(self) -> int:
        """Sparse: how many links are in use."""
        return int(self.market.in_use(self.flows).sum())

    @property
    def unfed(self) -> Mask:
        """Ruthless: which predators are left with nothing."""
        need = self.market.need
        return (need > 0) & (self.market.web.by_predator(self.flows) <= TRACE * need)

    @property
    def shift(self) -> float:
        """Extreme: the share of its diet that a predator has changed, as a mean over predators."""
        web, feeding = self.market.web, self.market.need > 0
        eaten = web.by_predator(self.flows)[web.predator]
        shares = quotient(self.flows, eaten)
        shifts = np.where(self.unfed, 1.0, web.by_predator(np.abs(shares - self.market.share)) / 2)
        return float(shifts[feeding].mean()) if feeding.any() else 0.0


class Claim(NamedTuple):
    statement: str
    holds: bool
    evidence: str


class DietComparison:
    """Every method on the same months. Sweeps and ranges are for one of them: the `focus`."""

    def __init__(self, feeding: Feeding, markets: Mapping[int, Market], band: float) -> None:
        self._feeding, self.markets = feeding, markets
        self._rules = {method: feeding.rule(method, band) for method in METHODS}
        self.meals = {
            method: {month: self._meal(method, month) for month in markets} for method in METHODS
        }
        self.focus = max(markets, key=lambda month: self.meals["logistic"][month].starvation)

    def under_scarcity(self, factor: float) -> dict[str, Meal]:
        """The focus month with every allowance multiplied by a factor."""
        return {method: self._meal(method, self.focus, factor) for method in METHODS}

    @cached_property
    def scarcity_sweep(self) -> dict[float, dict[str, Meal]]:
        return {factor: self.under_scarcity(factor) for factor in SCARCITIES}

    @property
    def ruthless_scarcity(self) -> float:
        """The mildest factor of the sweep at which the linear program leaves someone unfed."""
        sweep = self.scarcity_sweep
        return next((f for f in sweep if f < 1 and sweep[f][LP].unfed.any()), SCARCITIES[-1])

    @cached_property
    def passes_sweep(self) -> dict[int, Meal]:
        market = self.markets[self.focus]
        return {n: Meal(market, self._feeding.logistic(n).allocate(market)) for n in PASSES}

    @cached_property
    def ranges(self) -> tuple[Vector, Vector]:
        return flow_ranges(self.markets[self.focus], self.meals[LP][self.focus].flows)

    def shadow_prices(self) -> Vector:
        """The food gained from one more unit of each prey's allowance, as a mean over months."""
        prices = [meal.market.bottleneck(meal.flows)[1] for meal in self.meals[LP].values()]
        return np.asarray(np.mean(prices, axis=0), float)

    def delivered(self, meal: Meal) -> float:
        """A meal of the focus month, as a share of the linear program's total."""
        return 1 - _gap(meal, self.meals[LP][self.focus])

    def claims(self) -> list[Claim]:
        """What Gallagher (1983) says of the two, each put as a test."""
        logistic, linear = self.meals["logistic"], self.meals[LP]
        gaps = {month: _gap(logistic[month], linear[month]) for month in self.markets}
        worst = max(gaps, key=gaps.__getitem__)
        sweep = self.scarcity_sweep.values()
        pairs = [*zip(logistic.values(), linear.values(), strict=True)]
        pairs += [(each["logistic"], each[LP]) for each in sweep]
        plenty = [_gap(ours, best) for ours, best in pairs if ours.starvation < 1e-9]
        left = 1 - self.delivered(self.passes_sweep[3])
        shifts = [fmean(m.shift for m in each.values()) for each in (linear, logistic)]
        used, links = max(m.links for m in linear.values()), len(self._feeding.web.prey)
        unfed = [max(int(each[name].unfed.sum()) for each in sweep) for name in (LP, "logistic")]
        claims = [
            Claim(
                "The totals differ by under 5%",
                gaps[worst] < 0.05,
                f"{gaps[worst]:.1%} in month {worst}",
            ),
            Claim("Three passes close the gap (to 1%)", left < 0.01, f"{left:.2%} is left"),
            Claim(
                "Extreme: the LP shifts diets over twice as far",
                shifts[0] > 2 * shifts[1],
                f"{shifts[0]:.2f} against {shifts[1]:.2f}",
            ),
            Claim("Sparse: it uses under half the links", used < links / 2, f"{used} of {links}"),
            Claim(
                "Ruthless: in scarcity it leaves more unfed",
                unfed[0] > unfed[1],
                f"up to {unfed[0]} against {unfed[1]}",
            ),
        ]
        if plenty:
            evidence = f"in {len(plenty)} such cases"
            claims.insert(
                0, Claim("Without starvation the totals agree", max(plenty) < 1e-8, evidence)
            )
        return claims

    def _meal(self, method: str, month: int, factor: float = 1.0) -> Meal:
        market = self.markets[month].scarcer(factor)
        return Meal(market, allocate(self._rules[method], market, month))


def _gap(meal: Meal, best: Meal) -> float:
    return max(1 - meal.food / best.food, 0.0) if best.food else 0.0
