"""The Lindeman spine (Ulanowicz 1995): the web as two chains of whole trophic levels.

EwE first removes the cycles, and this does not, so the two differ a little.
"""

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.network.flows import Flows, ratio

CHAINS = ("producers", "detritus", "all")
_DEEPEST = 50
_MEAN_OF = slice(1, 4)
"""Levels II to IV."""


def level_weights(flows: Flows) -> Vector:
    """By chain, level and group: the share of the group that feeds there.

    A group whose food all comes from outside is in neither chain.
    """
    steps = [np.array([flows.autotrophy, ~flows.living])]
    eaten = flows.diets * (1 - flows.autotrophy)
    for _ in range(_DEEPEST - 1):
        steps.append(steps[-1] @ eaten)
    weights = np.stack(steps, axis=1)
    weights = ratio(weights, weights.sum(axis=(0, 1)), 0)
    return np.concatenate([weights, weights.sum(axis=0, keepdims=True)])


def spine(flows: Flows, weights: Vector) -> dict[str, Vector]:
    """Each by chain and level. Efficiency is a percentage, and level I has none."""
    balance = flows.balance
    losses = {
        "predation": weights @ flows.predation,
        "export": weights @ balance.export,
        "flow_to_detritus": weights @ flows.to_detritus,
        "respiration": weights @ flows.respiration,
    }
    throughput, catch = np.sum(list(losses.values()), axis=0), weights @ balance.catch
    efficiency = 100 * ratio(losses["predation"] + catch, throughput)
    efficiency[:, 0] = np.nan
    return {
        "biomass": weights @ balance.biomass,
        "throughput": throughput,
        **losses,
        "catch": catch,
        "efficiency": efficiency,
    }


def mean_efficiency(efficiency: Vector) -> Vector:
    """By chain. It is geometric, and NaN for a chain that does not reach level IV."""
    return np.asarray(np.cbrt(efficiency[:, _MEAN_OF].prod(axis=1)))
