"""The smallest single changes that bring a group's EE down to 1, each tried on the whole web."""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from skebub.base.errors import SolutionError
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.web import IMPORT, FoodWeb

_DIGITS = 4
_PREDATORS_TRIED = 3


@dataclass(frozen=True)
class Remedy:
    input: Literal["biomass", "diet"]
    group: str
    """Whose input it is: the group's own, its leading stage's, or a predator's."""
    old: float
    new: float
    ee: float
    """Of the group that it is for, once the web is balanced anew."""
    unbalances: list[str]
    """The groups whose EE it takes over 1."""


def remedies(balance: MassBalance, name: str) -> list[Remedy]:
    """Empty where no one change will do, or where the EE is an input."""
    group = balance.web.groups[name]
    if group.biomass is None or group.pb is None:
        return []
    found = _more_biomass(balance, name), _smaller_share(balance, name)
    return [each for each in found if each]


def with_biomass(web: FoodWeb, name: str, biomass: float) -> FoodWeb:
    """A leading stage takes the other stages with it."""
    groups, old = dict(web.groups), web.groups[name].biomass
    led = [species for species in web.species.values() if species.leader.group == name]
    for stage in led[0].stages if led else ():
        if old and (own := groups[stage.group].biomass):
            groups[stage.group] = replace(groups[stage.group], biomass=own * biomass / old)
    groups[name] = replace(groups[name], biomass=biomass)
    return replace(web, groups=groups)


def with_share(web: FoodWeb, predator: str, prey: str, share: float) -> FoodWeb:
    """The predator's other food makes up for it in proportion, or imports if it has none."""
    diet = web.groups[predator].diet
    others = {name: each for name, each in diet.items() if name != prey and each} or {IMPORT: 1.0}
    factor = (sum(diet.values()) - share) / sum(others.values())
    changed = {name: each * factor for name, each in others.items()} | {prey: share}
    return replace(web, groups=web.groups | {predator: replace(web.groups[predator], diet=changed)})


def _more_biomass(balance: MassBalance, name: str) -> Remedy | None:
    """The spare production is linear in the biomass, so one trial gives where it is zero."""
    web = balance.web
    leaders = {s.group: each.leader.group for each in web.species.values() for s in each.stages}
    owner = leaders.get(name, name)
    if (old := web.groups[owner].biomass) is None:
        return None
    spare, step = _spare(balance, name), old / 100 or 1.0
    try:
        gain = _spare(mass_balance(with_biomass(web, owner, old + step)), name) - spare
        if not (gain > 0 and math.isfinite(needed := old - spare * step / gain)):
            return None
        new = _rounded(needed, ROUND_CEILING)
        ee, harmed = _outcome(balance, with_biomass(web, owner, new), name)
    except SolutionError:
        return None
    return Remedy("biomass", owner, old, new, ee, harmed) if ee <= 1 + 1e-9 else None


def _smaller_share(balance: MassBalance, name: str) -> Remedy | None:
    """Of the predators that eat enough of it, those that eat most in all need the least change."""
    names = list(balance.web.groups)
    able = np.flatnonzero(balance.eaten[names.index(name)] >= -_spare(balance, name))
    food = balance.eaten.sum(axis=0) + balance.imported
    tried = sorted(able, key=lambda predator: -food[predator])[:_PREDATORS_TRIED]
    found = (_share_for(balance, name, names[each]) for each in tried)
    return min(filter(None, found), key=lambda each: each.old - each.new, default=None)


def _share_for(balance: MassBalance, name: str, predator: str) -> Remedy | None:
    def spare(share: float) -> float:
        return _spare(mass_balance(with_share(balance.web, predator, name, share)), name)

    old = balance.web.groups[predator].diet.get(name, 0.0)
    try:
        if not spare(0) >= 0 > spare(old):
            return None
        new = _rounded(brentq(spare, 0, old, xtol=1e-10 * old), ROUND_FLOOR)
        ee, harmed = _outcome(balance, with_share(balance.web, predator, name, new), name)
    except SolutionError:
        return None
    return Remedy("diet", predator, old, new, ee, harmed) if ee <= 1 + 1e-9 else None


def _spare(balance: MassBalance, name: str) -> float:
    """Production that nothing takes: negative while the EE is above 1."""
    return float(balance.other_mortality[list(balance.web.groups).index(name)])


def _outcome(before: MassBalance, web: FoodWeb, name: str) -> tuple[float, list[str]]:
    after, names = mass_balance(web), list(web.groups)
    harmed = np.flatnonzero(after.overused & ~before.overused)
    return float(after.ee[names.index(name)]), [names[each] for each in harmed]


def _rounded(value: float, rounding: str) -> float:
    """As it will be printed, and so typed."""
    return float(Context(_DIGITS, rounding).create_decimal(value))
