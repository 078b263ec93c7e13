"""A year's flows through a web, in the terms that the indices are written in."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from skebub.base.arrays import Vector, quotient
from skebub.timestepper.food_web.mass_balance import MassBalance
from skebub.timestepper.food_web.trophic_levels import diet_shares


class Flows:
    """Arrays follow the web's groups, and flows are biomass a year. The web must have fates."""

    def __init__(self, balance: MassBalance) -> None:
        groups = balance.web.groups.values()
        self.balance = balance
        self.names = list(balance.web.groups)
        self.living = balance.living
        self.autotrophy = self.living * np.array([group.autotrophy for group in groups])
        self.biomass = np.where(self.living, balance.biomass, 0)
        """Of the living alone."""
        self.production = self.biomass * balance.pb
        self.primary_production = self.autotrophy * self.production
        self.consumption = self.biomass * balance.appetite
        self.predation = balance.eaten.sum(axis=1)
        self.diets = diet_shares(balance.web)[0] * (self.consumption > 0)
        """By prey and predator, not rescaled for imports."""
        self.detritus_import = ~self.living * np.array([group.detritus_input for group in groups])

    @cached_property
    def levels(self) -> Vector:
        return self.balance.ewe_trophic_level

    @cached_property
    def respiration(self) -> Vector:
        """What a mixotroph makes for itself is not paid for from its food."""
        assimilated = self.consumption - self.balance.unassimilated
        fed_growth = self.production - self.primary_production
        return np.where(self.consumption > 0, assimilated - fed_growth, 0)

    @cached_property
    def to_detritus(self) -> Vector:
        """By the group that it comes from."""
        return np.asarray(self.balance.to_detritus.sum(axis=1))


def ratio(part: ArrayLike, whole: ArrayLike, otherwise: float = np.nan) -> Vector:
    """`otherwise` where the whole is not above 0."""
    return quotient(np.asarray(part), np.maximum(whole, 0.0), if_zero=otherwise)


def log10(values: Vector) -> Vector:
    """NaN where there is none."""
    found: Vector = np.log10(values, np.full(values.shape, np.nan), where=values > 0)
    return found
