"""Mixed trophic impact (Ulanowicz and Puccia 1990), and the keystone indices made from it."""

import numpy as np
import scipy.linalg

from skebub.base.arrays import Vector
from skebub.solvers.network.flows import Flows, log10, ratio

_SINGULAR = 1e-12


def mixed_impact(flows: Flows) -> Vector:
    """Of each row on each column, over the groups and then the fleets: the gain from being fed
    less the loss from being eaten, summed along every path. NaN if that has no one value."""
    balance, count = flows.balance, len(flows.names)
    taken = np.hstack([balance.eaten, balance.caught])
    direct = np.zeros((taken.shape[1],) * 2)
    direct[:count] = np.hstack(
        [flows.diets, ratio(balance.landings, balance.landings.sum(axis=0), 0)]
    )
    direct[:, :count] -= ratio(taken.T, taken.sum(axis=1), 0)
    identity = np.eye(len(direct))
    spread = scipy.linalg.svdvals(identity - direct)
    if spread[-1] < _SINGULAR * spread[0]:
        return np.full_like(direct, np.nan)
    impact: Vector = scipy.linalg.inv(identity - direct) - identity
    pools = np.flatnonzero(~flows.living)
    impact[pools, pools] = 0
    return impact


def keystoneness(flows: Flows, impact: Vector) -> dict[str, Vector]:
    """Libralato and others (2006), after Power and others (1996), and Valls and others (2015).
    Each is NaN for detritus, and for a group with no biomass or no effect."""
    count, living = len(flows.names), flows.living
    on_others = impact[:count, :count] * (1 - np.eye(count))
    overall = np.where(flows.biomass > 0, np.linalg.norm(on_others[:, living], axis=1), np.nan)
    share = ratio(flows.biomass, flows.biomass.sum())
    # The largest biomass has rank 1, and of two that tie, the later group ranks first.
    rank = np.argsort(np.argsort(flows.biomass, kind="stable")[::-1]) + 1
    return {
        "relative_total_impact": ratio(overall, np.nanmax(overall, initial=0)),
        "keystone_1": log10(overall * (1 - share)),
        "keystone_2": log10(ratio(overall, share)),
        "keystone_3": log10(overall * rank),
    }
