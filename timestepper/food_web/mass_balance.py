"""Ecopath's mass balance (Christensen and Pauly 1992; Lucey, Gaichas and Aydin 2020).

For each living group, B·PB·EE = predation + catch + accumulation + emigration − immigration.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skebub.base.arrays import Mask, Vector
from skebub.base.errors import SolutionError
from skebub.timestepper.food_web.stanzas import with_stages_solved
from skebub.timestepper.food_web.trophic_levels import diet_shares, solved, trophic_levels
from skebub.timestepper.food_web.web import Fleet, FoodWeb, WebGroup

DETRITUS_PB = 0.5
"""Rpath's turnover for detritus that has neither a biomass nor a turnover of its own."""
_LARGEST = 1e150
"""So that sums and products of flows cannot overflow."""
_HIGHEST_EE = {"Rpath": 1 + 1e-6, "EwE": 1 + 1e-4}
"""EwE keeps its inputs in single precision."""


@dataclass(frozen=True)
class MassBalance:
    """Arrays follow the order of the web's groups and fleets. Flows are biomass a year.

    In a web without fates, whatever depends on the inflow to detritus is NaN.
    """

    web: FoodWeb
    """With its stages solved."""
    biomass: Vector
    pb: Vector
    """For detritus, inflow over biomass."""
    qb: Vector
    """0 for a group that does not eat. A mixotroph from Rpath eats only 1 − Type of it."""
    ee: Vector
    """Infinite where something is taken from nothing. For detritus, what is eaten over inflow."""
    eaten: Vector
    """By prey and predator."""
    imported: Vector
    """Food from outside the web, by predator."""
    landings: Vector
    """By group and fleet."""
    discards: Vector
    """The dead ones, by group and fleet."""
    accumulation: Vector
    """For detritus, the surplus that its fates send to itself."""
    net_emigration: Vector
    other_mortality: Vector
    """B·PB·(1 − EE). For detritus, the inflow that is not eaten."""
    unassimilated: Vector
    respiration: Vector
    to_detritus: Vector
    """By source and receiving group: dead and unassimilated matter, and pools' surplus."""
    discards_to_detritus: Vector
    """By fleet and receiving group."""
    inflow: Vector
    """All that enters detritus, its own import included. 0 for a living group."""
    export: Vector
    """Catch and net emigration. For detritus, what is not eaten, passed on or accumulated."""

    @property
    def living(self) -> Mask:
        return np.array([not group.is_detritus for group in self.web.groups.values()])

    @property
    def overused(self) -> Mask:
        """The living groups of which more is taken than is produced."""
        return self.living & (self.ee > _HIGHEST_EE[self.web.tool])

    @property
    def appetite(self) -> Vector:
        """Food a year, for each unit of biomass."""
        return _appetite(self.web, self.qb)

    @property
    def caught(self) -> Vector:
        """All that is killed, by group and fleet."""
        return self.landings + self.discards

    @property
    def catch(self) -> Vector:
        return np.asarray(self.caught.sum(axis=1))

    @cached_property
    def trophic_level(self) -> Vector:
        """As Rpath defines it, wherever the web comes from."""
        return trophic_levels(self.web, "Rpath")

    @cached_property
    def ewe_trophic_level(self) -> Vector:
        return trophic_levels(self.web, "EwE")

    def fleet_levels(self, levels: Vector) -> dict[str, float]:
        """One more than the mean level of each fleet's catch."""
        catches = zip(self.web.fleets, self.caught.T, strict=True)
        return {name: 1 + float(_share(levels @ each, each.sum())) for name, each in catches}


def mass_balance(web: FoodWeb) -> MassBalance:
    with np.errstate(all="ignore"):
        found = _solve(with_stages_solved(web))
        sizes = found.biomass + found.pb + found.eaten.sum(axis=1) + found.catch
    if (huge := ~(np.abs(sizes) < _LARGEST) & (found.living | web.has_fates)).any():
        raise SolutionError(f"the flows of {web.listing(huge)} are too large to compute")
    return found


def _solve(web: FoodWeb) -> MassBalance:
    groups = list(web.groups.values())

    def column(value: Callable[[WebGroup], float | None]) -> Vector:
        return np.array(list(map(value, groups)), dtype=float)

    def by_fleet(value: Callable[[Fleet, str], float]) -> Vector:
        table = [[value(fleet, name) for fleet in web.fleets.values()] for name in web.groups]
        return np.array(table, dtype=float).reshape(len(groups), len(web.fleets))

    living = column(lambda group: group.is_detritus) == 0
    pb, ee = column(lambda group: group.pb), column(lambda group: group.ee)
    qb = column(lambda group: group.qb if group.eats else 0)
    appetite = _appetite(web, qb)
    shares, import_shares = diet_shares(web)
    landings = by_fleet(lambda fleet, name: fleet.landings.get(name, 0.0))
    discards = by_fleet(Fleet.dead_discards)
    catch = (landings + discards).sum(axis=1)
    amounts, rates = np.moveaxis(np.array([_other_uses(web, group) for group in groups]), 0, -1)

    biomass = _biomasses(
        web,
        column(lambda group: group.biomass),
        living,
        supply=pb * ee - rates.sum(axis=0),
        demand=shares * appetite,
        removed=catch + amounts.sum(axis=0),
    )
    stock = np.where(living, biomass, 0)
    eaten = shares * appetite * stock
    predation = eaten.sum(axis=1)
    accumulation, net_emigration = amounts + rates * stock
    used = predation + catch + accumulation + net_emigration
    pb = np.where(living & np.isnan(pb), used / (biomass * ee), pb)
    solved_for = column(lambda group: group.biomass is None or group.pb is None) == 1
    ee = np.where(solved_for, ee, _share(used, biomass * pb))
    dying = biomass * pb - used
    unassimilated = stock * qb * column(lambda group: group.unassimilated)

    fates = _fates(web, [group.fates for group in groups])
    to_detritus = fates * np.where(living, dying + unassimilated, 0)[:, None]
    discarded = _fates(web, [f.fates for f in web.fleets.values()]) * discards.sum(axis=0)[:, None]
    direct = np.where(living, 0, column(lambda group: group.detritus_input)) + discarded.sum(axis=0)
    # Negative flows count, as in Rpath. Pools pass on their surplus once, in order, as in EwE.
    for pool in np.flatnonzero(~living):
        surplus = direct[pool] + to_detritus[:, pool].sum() - predation[pool] - catch[pool]
        if surplus > 0:
            to_detritus[pool] = surplus * fates[pool]
            accumulation[pool], to_detritus[pool, pool] = to_detritus[pool, pool], 0
    inflow = direct + to_detritus.sum(axis=0)
    turnover = np.where(pb > 0, pb, DETRITUS_PB)
    biomass = np.where(np.isnan(biomass), inflow / turnover, biomass)
    left = inflow - predation - to_detritus.sum(axis=1) - accumulation

    return MassBalance(
        web=web,
        biomass=biomass,
        pb=np.where(living, pb, np.where(biomass > 0, inflow / biomass, turnover)),
        qb=qb,
        ee=np.where(living, ee, np.where(np.isnan(inflow), np.nan, _share(predation, inflow))),
        eaten=eaten,
        imported=import_shares * appetite * stock,
        landings=landings,
        discards=discards,
        accumulation=accumulation,
        net_emigration=net_emigration,
        other_mortality=np.where(living, dying, inflow - predation),
        unassimilated=unassimilated,
        respiration=np.where(qb > 0, stock * (qb - pb) - unassimilated, 0),
        to_detritus=to_detritus,
        discards_to_detritus=discarded,
        inflow=inflow,
        export=np.where(living, catch + net_emigration, left),
    )


def _appetite(web: FoodWeb, qb: Vector) -> Vector:
    fed = np.array([1 - group.autotrophy for group in web.groups.values()])
    return qb * fed if web.tool == "Rpath" else qb


def _other_uses(web: FoodWeb, group: WebGroup) -> list[list[float]]:
    """Accumulation and net emigration: their amounts, and then their rates."""
    if group.is_detritus:
        return [[0, 0], [0, 0]]
    accumulation = [group.accumulation, 0 if group.accumulation else group.accumulation_rate]
    if group.is_stage and web.tool == "EwE":  # it shows the species' BAB there, and counts neither
        accumulation = [0, 0]
    leaving = 0 if group.emigration else group.emigration_rate
    arriving = 0 if group.immigration else group.immigration_rate
    return [
        [accumulation[0], group.emigration - group.immigration],
        [accumulation[1], leaving - arriving],
    ]


def _biomasses(
    web: FoodWeb, given: Vector, living: Mask, supply: Vector, demand: Vector, removed: Vector
) -> Vector:
    """Fill the living blanks, so that supply·B = demand·B + removed for each of them."""
    biomass, blank = given.copy(), living & np.isnan(given)
    biomass[blank] = solved(
        np.diag(supply[blank]) - demand[np.ix_(blank, blank)],
        (demand @ np.nan_to_num(given) + removed)[blank],
    )
    if (impossible := blank & ~(biomass >= 0)).any():
        raise SolutionError(
            f"no biomass balances {web.listing(impossible)}: they eat more of themselves or "
            "each other than they produce, or their accumulation is too negative; give a biomass"
        )
    return biomass


def _fates(web: FoodWeb, sources: list[dict[str, float]]) -> Vector:
    """By source and receiving group."""
    fates = np.zeros((len(sources), len(web.groups)))
    for column, (name, group) in enumerate(web.groups.items()):
        if group.is_detritus:
            fates[:, column] = [each.get(name, 0) for each in sources] if web.has_fates else np.nan
    return fates


def _share(part: Vector, whole: Vector) -> Vector:
    return np.where(part == 0, 0.0, part / np.where(part == 0, 1, whole))
