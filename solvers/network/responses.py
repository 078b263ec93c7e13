"""What mixed trophic impact is a guess at: how an equilibrium moves when one group is pressed."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.solvers.sensitivity.exact import at_root
from skebub.timestepper.engine.annual_map import AnnualMap

STRONG = 0.05
"""An impact of this size is one that a reader of the matrix would take note of."""
_NOTHING = 1e-9


class Agreement(NamedTuple):
    pairs: int
    """Of two different groups or fleets, in which both methods find an effect."""
    share: float
    """Of those, with the same sign."""
    strong_pairs: int
    strong_share: float
    unmoved: int
    """Pairs with an impact, in which the model has no response."""


def responses(
    annual_map: AnnualMap, state: Vector, presses: Mapping[str, Sequence[str]]
) -> tuple[Vector, list[str]]:
    """A row for each press, and the names of the columns: the dynamic groups, and any fleets.

    A press is some parameters that move in proportion. If it is named for a group, it acts on that
    group alone, and its row is d ln(column's biomass or landings) / d ln(group's biomass). For any
    other, such as a fleet's effort, the row holds the elasticities.
    """
    names = list(dict.fromkeys(name for each in presses.values() for name in each))
    exact, place = at_root(annual_map, state, names), {name: at for at, name in enumerate(names)}
    outputs = [name for name in ("biomass", "fleet_landings") if name in exact.values]
    values = np.concatenate([exact.values[name] for name in outputs])
    slopes = np.vstack([exact.derivatives[name] for name in outputs])
    slopes = slopes / np.where(values > 0, values, np.nan)[:, None]
    table = np.empty((len(presses), len(values)))
    for row, (actor, parameters) in enumerate(presses.items()):
        sizes = np.array([exact.parameters[name] for name in parameters])
        moved = slopes[:, [place[name] for name in parameters]]
        if actor in annual_map.groups:
            change = moved @ (sizes if sizes.any() else np.ones_like(sizes))
            table[row] = change / (change[annual_map.groups.index(actor)] or np.nan)
        else:
            table[row] = moved @ sizes
    fleets = annual_map.fleets if "fleet_landings" in outputs else ()
    moving = np.concatenate([annual_map.dynamic, np.ones(len(fleets), bool)])
    return table[:, moving] + 0.0, [*annual_map.names(annual_map.dynamic), *fleets]


def agreement(impact: Vector, response: Vector) -> Agreement:
    """Of like arrays, with NaN for the pairs that are not to count."""
    guessed = np.abs(impact) > _NOTHING
    both = guessed & (np.abs(response) > _NOTHING)
    strong, same = both & (np.abs(impact) >= STRONG), impact * response > 0
    shares = [float(same[each].mean()) if each.any() else np.nan for each in (both, strong)]
    unmoved = guessed & (np.abs(response) <= _NOTHING)
    return Agreement(int(both.sum()), shares[0], int(strong.sum()), shares[1], int(unmoved.sum()))
