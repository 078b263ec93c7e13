"""What a choice of rates is judged by, and what it must keep to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from skebub.base.arrays import Mask, Vector
from skebub.solvers.harvest.fishery import Fishery, Steady

SLACK = 1e-6
"""A floor is kept if the biomass is under it by no more than this share of the present one."""


@dataclass(frozen=True, eq=False)
class Problem:
    fishery: Fishery
    low: Vector
    high: Vector
    """Bounds on the rates."""
    floors: Vector
    """By group: the least share of its present biomass, or 0."""
    prices: Mapping[str, Vector]
    """By output: what each of its rows adds to the total."""

    def total(self, point: Steady) -> float:
        return float(self.priced(point.outputs))

    def priced(self, outputs: Mapping[str, Vector]) -> Vector:
        return np.asarray(sum(price @ outputs[name] for name, price in self.prices.items()))

    def room(self, point: Steady) -> Vector:
        """For each group with a floor: how far above it is, as a share of its present biomass."""
        kept = self.floors > 0
        room: Vector = point.biomass[kept] / self.fishery.present.biomass[kept] - self.floors[kept]
        return room

    def room_slopes(self, point: Steady) -> Vector:
        kept = self.floors > 0
        slopes = self.fishery.slopes(point)["biomass"]
        return slopes[kept] / self.fishery.present.biomass[kept, None]

    def under(self, point: Steady, margin: float = -SLACK) -> Mask:
        """By group: it has a floor, and less than this much room above it."""
        under = self.floors > 0
        under[under.copy()] = self.room(point) < margin
        return under

    def allows(self, point: Steady) -> bool:
        within = ((self.low <= point.rates) & (point.rates <= self.high)).all()
        return bool(within and not self.under(point).any())

    def alone(self, control: int) -> Self:
        """With every other rate held as it is now."""
        free, now = np.arange(len(self.low)) == control, self.fishery.present.rates
        return replace(self, low=np.where(free, self.low, now), high=np.where(free, self.high, now))
