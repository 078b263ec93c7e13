"""EwE's table of system statistics (Christensen and Pauly 1992; Odum 1969)."""

import numpy as np
from scipy.special import entr

from skebub.base.arrays import Vector
from skebub.solvers.network.flows import Flows, ratio


def structure(flows: Flows) -> dict[str, float]:
    """Those that follow from the inputs, and so mean something out of balance too."""
    biomass, catch = flows.biomass.sum(), flows.balance.catch
    primary = flows.primary_production.sum()
    found = {
        "consumption": flows.consumption.sum(),
        "respiration": flows.respiration.sum(),
        "production": flows.production.sum(),
        "primary_production": primary,
        "net_production": primary - flows.respiration.sum(),
        "primary_over_respiration": ratio(primary, flows.respiration.sum()),
        "primary_over_biomass": ratio(primary, biomass),
        "biomass": biomass,
        "catch": catch.sum(),
        "catch_level": ratio(catch @ flows.levels, catch.sum()),
        "gross_efficiency": ratio(catch.sum(), primary),
        "connectance": ratio(np.count_nonzero(flows.diets), flows.living.sum() ** 2),
        "system_omnivory": system_omnivory(flows),
        "shannon": entr(ratio(flows.biomass, biomass)).sum(),
    }
    return {name: float(value) for name, value in found.items()}


def totals(flows: Flows) -> dict[str, float]:
    exports, dead = float(flows.balance.export.sum()), float(flows.balance.inflow.sum())
    throughput = float(flows.consumption.sum() + exports + flows.respiration.sum() + dead)
    return {
        "exports": exports,
        "flow_to_detritus": dead,
        "throughput": throughput,
        "biomass_over_throughput": float(ratio(flows.biomass.sum(), throughput)),
    }


def omnivory(flows: Flows) -> Vector:
    """The variance of the prey's levels. As in EwE, imported food lowers the mean."""
    gaps = flows.levels[:, None] - flows.levels @ flows.diets
    return np.asarray((flows.diets * gaps**2).sum(axis=0))


def system_omnivory(flows: Flows) -> float:
    """Each consumer counts by the logarithm of its food over the least that any eats."""
    if not (eating := flows.consumption > 0).any():
        return np.nan
    weights = np.log(flows.consumption[eating] / flows.consumption[eating].min())
    return float(np.average(omnivory(flows)[eating], weights=weights if weights.any() else None))
