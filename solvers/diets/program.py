"""Gallagher's (1983) linear program, apart from the library that states it.

Maximise the total flow, with no predator above its need and no prey above its allowance.
"""

import hashlib
from abc import abstractmethod

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError
from skebub.solvers.diets.market import DietRule, Market, Web

HIGHS_OPTIONS = {
    "solver": "simplex",
    "presolve": "off",
    "use_warm_start": False,  # a cold start repeats to the last bit
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
}

_TOTAL_NEED = 1e4  # in the solver's units, whatever the model's: its tolerances are absolute


class LinearProgram(DietRule):
    def __init__(self, web: Web) -> None:
        self.weights = tie_breaking_weights(web)

    def allocate(self, market: Market) -> Vector:
        limits, unit = scaled_limits(market)
        if not unit:
            return np.zeros_like(market.share)
        return market.feasible(unit * self._solve(limits, market))

    @abstractmethod
    def _solve(self, limits: Vector, market: Market) -> Vector:
        """Flows in the unit of `limits`, which has a row for each of `Web.incidence`."""


def scaled_limits(market: Market) -> tuple[Vector, float]:
    """Needs and then allowances in the solver's unit, and that unit."""
    limits = np.concatenate([market.need, market.allowance])
    if not (np.isfinite(limits) & (limits >= 0)).all():
        raise SolutionError("it is infeasible, as a need or an allowance is negative or not finite")
    unit = float(market.need.sum()) / _TOTAL_NEED
    return np.minimum(limits / (unit or 1), 2 * _TOTAL_NEED), unit


def tie_breaking_weights(web: Web) -> Vector:
    """A weight just above 1 for each link, fixed by its two names, so that one optimum wins.

    They cannot cost any food: more is delivered along a chain that adds flow to one link more than
    it takes flow from, and the chain's bonuses, at most one for each predator, sum to under 1.
    """
    draws = [
        int.from_bytes(hashlib.sha256("\n".join(link).encode()).digest()[:6]) / 2**48
        for link in web.links
    ]
    weights: Vector = 1 + np.array(draws) / (len(set(web.predator)) + 1)
    return weights
