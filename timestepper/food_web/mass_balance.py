"""Ecopath's mass balance, as Rpath solves it (Lucey, Gaichas and Aydin 2020).

For each living group, B·PB·EE = what predators eat of it + its catch + its accumulation.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.timestepper.food_web.web import FoodWeb, WebGroup

_DETRITUS_PB = 0.5
"""Rpath's turnover for detritus that has neither a biomass nor a turnover of its own."""
_SINGULAR = 1e-13


@dataclass(frozen=True)
class MassBalance:
    """A value for each of a web's groups, in their order."""

    biomass: Vector
    pb: Vector
    ee: Vector
    """Infinite where something is taken from nothing. NaN for detritus whose inflow is unknown."""
    trophic_level: Vector
    catch: Vector
    eaten: sparse.csr_array
    """Biomass a year, by prey and predator."""
    fleet_levels: dict[str, float]


def mass_balance(web: FoodWeb) -> MassBalance:
    groups = list(web.groups.values())
    with np.errstate(all="ignore"):
        found = _solve(web, groups)
        sizes = found.biomass + found.pb + found.eaten.sum(axis=1) + found.catch
    if (huge := ~np.isfinite(sizes)).any():
        raise SolutionError(f"the flows of {_names(groups, huge)} are too large to compute")
    return found


def _solve(web: FoodWeb, groups: list[WebGroup]) -> MassBalance:
    def column(field: str) -> Vector:
        return np.array([getattr(group, field) for group in groups], dtype=float)

    biomass, pb, ee = column("biomass"), column("pb"), column("ee")
    living = column("is_detritus") == 0
    qb = np.where(column("eats"), column("qb"), 0)
    shares = _shares(groups)
    demand = (shares * qb).tocsr()
    catch = np.array([web.catch(name) for name in web.groups])
    removed = catch + column("accumulation")

    blank = living & np.isnan(biomass)
    biomass[blank] = _solved(
        np.diag(pb[blank] * ee[blank]) - demand[blank][:, blank].toarray(),
        (demand @ np.nan_to_num(biomass) + removed)[blank],
    )
    if (impossible := blank & ~(biomass >= 0)).any():
        raise SolutionError(
            f"no biomass balances {_names(groups, impossible)}: they eat more of themselves or "
            "each other than they produce, or their accumulation is too negative; give a biomass"
        )
    eaten = (demand * np.nan_to_num(biomass)).tocsr()
    predation = eaten.sum(axis=1)
    used = predation + removed
    pb = np.where(living & np.isnan(pb), used / (biomass * ee), pb)
    ee = np.where(blank, ee, _share(used, biomass * pb))

    dead = biomass * pb - used + biomass * qb * column("unassimilated")
    for row in np.flatnonzero(~living):
        inflow = _inflow(web, groups[row], dead) if web.has_fates else np.nan
        ee[row] = _share(predation[row], inflow) if web.has_fates else np.nan
        pb[row] = groups[row].pb or _DETRITUS_PB
        if np.isnan(biomass[row]):
            biomass[row] = inflow / pb[row]

    levels = _trophic_levels(web, shares)
    return MassBalance(biomass, pb, ee, levels, catch, eaten, _fleet_levels(web, levels))


def _shares(groups: list[WebGroup]) -> sparse.csr_array:
    """By prey and predator, without imports. Diets are taken as given, and are not rescaled."""
    row = {group.name: index for index, group in enumerate(groups)}
    links = [
        (row[prey], predator, share * (1 - group.autotrophy))
        for predator, group in enumerate(groups)
        for prey, share in group.diet.items()
        if prey in row
    ]
    prey, predators, shares = np.array(links).reshape(-1, 3).T
    places = (prey.astype(int), predators.astype(int))
    return sparse.csr_array((shares, places), shape=(len(groups), len(groups)))


def _share(part: Vector, whole: Vector | float) -> Vector:
    return np.where(part == 0, 0.0, part / whole)


def _inflow(web: FoodWeb, pool: WebGroup, dead: Vector) -> float:
    """Negative terms count too, as they do in Rpath."""
    flows = [
        flow * group.fates[pool.name]
        for group, flow in zip(web.groups.values(), dead, strict=True)
        if not group.is_detritus
    ]
    flows += [sum(f.discards.values()) * f.fates[pool.name] for f in web.fleets.values()]
    return pool.detritus_input + float(sum(flows))


def _trophic_levels(web: FoodWeb, shares: sparse.csr_array) -> Vector:
    groups = list(web.groups.values())
    imported = np.array(
        [
            (1 - group.autotrophy) * sum(s for p, s in group.diet.items() if p not in web.groups)
            for group in groups
        ]
    )
    weights = (shares * np.where(imported < 1, 1 / (1 - imported), 0)).T.toarray()
    levels = _solved(np.eye(len(groups)) - weights, np.ones(len(groups)))
    if (closed := ~(levels > 0)).any():
        raise SolutionError(
            "trophic levels cannot be found: some groups eat only each other, and their food never "
            f"leads down to a producer or detritus; look among {_names(groups, closed)}"
        )
    return levels


def _fleet_levels(web: FoodWeb, levels: Vector) -> dict[str, float]:
    found = {}
    for name, fleet in web.fleets.items():
        catches = [fleet.catch(group) for group in web.groups]
        found[name] = 1 + (float(np.average(levels, weights=catches)) if any(catches) else 0.0)
    return found


def _solved(matrix: Vector, right: Vector) -> Vector:
    """NaN where the system has no single solution."""
    if not len(right):
        return right
    *_, solution, condition, _, _, failure = lapack.dgesvx(matrix, right[:, None])
    return np.full_like(right, np.nan) if failure or condition < _SINGULAR else solution[:, 0]


def _names(groups: list[WebGroup], chosen: Iterable[bool]) -> str:
    return listing(group.name for group, is_chosen in zip(groups, chosen, strict=True) if is_chosen)
