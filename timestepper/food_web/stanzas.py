"""The steady ages of a staged species (Walters et al. 2008), as Rpath solves them.

Growth and mortality fix how biomass and consumption are shared among the stages, so those of the
leading stage give all the others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from skebub.base.arrays import Indices, Vector
from skebub.base.errors import SolutionError
from skebub.timestepper.food_web.web import FoodWeb, Stage, StagedSpecies, WebGroup

OLDEST = 5999
"""Months."""
_COVERED = 0.99999
"""The share of the oldest stage that lies within the last age."""


@dataclass(frozen=True)
class Ages:
    """A value for each month of age, from 0 to the last, and for each stage, from the youngest."""

    stage: Indices
    """Which stage each age is in."""
    numbers: Vector
    weights: Vector
    """As shares of the greatest weight."""
    biomass: Vector
    qb: Vector

    @property
    def last_age(self) -> int:
        return len(self.numbers) - 1

    @property
    def recruits(self) -> float:
        """A month."""
        return float(self.numbers[0])


def solve_ages(species: StagedSpecies, groups: Mapping[str, WebGroup]) -> Ages:
    stages, d = species.stages, species.d
    leader, given = stages.index(species.leader), groups[species.leader.group]
    with np.errstate(all="ignore"):
        months = np.arange((species.last_age or last_age(species)) + 1)
        stage = np.searchsorted([each.first_age for each in stages[1:]], months, side="right")
        losses = (np.array([each.z for each in stages]) + species.accumulation_rate)[stage] / 12
        survivors = np.exp(losses - np.cumsum(losses))
        weights = (1 - np.exp(-species.k * (1 - d) * months / 4)) ** (1 / (1 - d))
        mass, appetite = (np.bincount(stage, survivors * weights**power) for power in (1, d))
        biomass = mass / mass[leader] * (given.biomass or 0.0)
        qb = (appetite / mass) / (appetite / mass)[leader] * (given.qb or 0.0)
        numbers = survivors / mass[leader] * (given.biomass or 0.0)
    if len(mass) < len(stages) or not np.isfinite([*biomass, *qb, *numbers]).all():
        raise SolutionError(
            f"the stages of {species.name} cannot be solved: its K, first ages and Z leave a "
            "stage with no biomass"
        )
    return Ages(stage, numbers, weights, biomass, qb)


def last_age(species: StagedSpecies) -> int:
    """In months. Rpath's rule, whose growth here is four times as fast as in the weights."""
    oldest, d = species.stages[-1], species.d
    months = np.arange(oldest.first_age, OLDEST + 1)
    survivors = np.exp(-(oldest.z + species.accumulation_rate) * (months - months[0]) / 12)
    running = np.cumsum(survivors * (1 - np.exp(-species.k * (1 - d) * months)) ** (1 / (1 - d)))
    passed = int(months[np.argmax(running > _COVERED * running[-1])])
    return 12 * max(-(-passed // 12), oldest.first_age // 12 + 1) - 1


def species_to_solve(web: FoodWeb) -> list[StagedSpecies]:
    """Rpath works out the stages anew. EwE stores its own answer, which stands if it is whole."""

    def is_given(stage: Stage) -> bool:
        return None not in (web.groups[stage.group].biomass, web.groups[stage.group].qb)

    return [
        species
        for species in web.species.values()
        if is_given(species.leader)
        and (web.tool == "Rpath" or not all(map(is_given, species.stages)))
    ]


def with_stages_solved(web: FoodWeb) -> FoodWeb:
    groups = dict(web.groups)
    for species in species_to_solve(web):
        members = [groups[stage.group] for stage in species.stages]
        ages = solve_ages(species, groups)
        for group, biomass, qb in zip(members, ages.biomass, ages.qb, strict=True):
            groups[group.name] = replace(group, biomass=float(biomass), qb=float(qb))
    return replace(web, groups=groups)
