"""Recast a web in what Rpath's files can hold, so that Rpath's rules give the same balance."""

from dataclasses import replace

import numpy as np

from skebub.base.errors import SolutionError, listing
from skebub.timestepper.food_web.checks import stage_faults
from skebub.timestepper.food_web.mass_balance import MassBalance, mass_balance
from skebub.timestepper.food_web.stanzas import solve_ages, with_stages_solved
from skebub.timestepper.food_web.web import Fleet, FoodWeb, StagedSpecies, WebGroup

_SAME = 1e-10


def to_rpath(balance: MassBalance) -> tuple[FoodWeb, list[str]]:
    """With what had to change, in sentences."""
    web = balance.web
    groups = [_group(balance, row, group) for row, group in enumerate(web.groups.values())]
    recast = replace(
        web,
        tool="Rpath",
        groups={each.name: each for each in sorted(groups, key=lambda group: group.is_detritus)},
        fleets={name: _fleet(fleet) for name, fleet in web.fleets.items()},
        species={name: each for name, each in web.species.items() if _is_solvable(each, web)},
        datasets={},
    )
    recast = with_stages_solved(recast)
    return recast, _changes(balance, recast) + _stage_changes(balance, recast)


def _group(balance: MassBalance, row: int, given: WebGroup) -> WebGroup:
    """A biomass stays to be solved unless something else had to be worked out from it."""
    group = WebGroup(
        given.name,
        given.is_detritus,
        given.autotrophy,
        given.biomass,
        given.pb,
        detritus_input=given.detritus_input,
        diet=given.diet,
        fates=given.fates,
        pedigree=given.pedigree,
    )
    if given.is_detritus:
        return group
    group.pb = float(balance.pb[row])
    group.accumulation = float(balance.accumulation[row] + balance.net_emigration[row])
    if given.accumulation_rate or given.emigration_rate or given.immigration_rate:
        group.biomass = float(balance.biomass[row])
    if group.biomass is None:
        group.ee = given.ee
    if given.eats:
        fed = 1 - given.autotrophy if balance.web.tool == "EwE" else 1
        group.qb, group.unassimilated = float(balance.qb[row]) / fed, given.unassimilated * fed
    return group


def _fleet(fleet: Fleet) -> Fleet:
    dead = {name: fleet.dead_discards(name) for name in fleet.discards}
    return replace(fleet, discards=dead, discard_mortality={})


def _is_solvable(species: StagedSpecies, web: FoodWeb) -> bool:
    if not web.groups[species.leader.group].biomass or any(stage_faults(species, web)):
        return False
    try:
        solve_ages(species, web.groups)
    except SolutionError:
        return False
    return True


def _changes(balance: MassBalance, recast: FoodWeb) -> list[str]:
    web, names = balance.web, np.array(list(balance.web.groups))
    staged = {stage.group for species in recast.species.values() for stage in species.stages}
    changes = {
        "Emigration less immigration is added to BioAcc": names[balance.net_emigration != 0],
        "Only the discards that die are written": [
            name for name, fleet in web.fleets.items() if fleet.discards != _fleet(fleet).discards
        ],
        "Rpath's mixotrophs eat 1 − Type of their QB, so QB is raised and Unassim lowered": [
            name for name, g in web.groups.items() if g.kind == "mixotroph" and web.tool == "EwE"
        ],
        "These stages lack the ages or growth to tie them, and are written as plain groups": [
            name for name, group in web.groups.items() if group.is_stage and name not in staged
        ],
        "Rpath 1.0.0 ignores the fates of detritus, and will give another EE downstream of": names[
            ~balance.living & (balance.to_detritus.sum(axis=1) > 0)
        ],
        "The fates are unknown and written as NA; fill them in for Rpath to balance": (
            [] if web.has_fates else names[~balance.living]
        ),
        "Time series are not written": list(web.datasets),
    }
    return [f"{what}: {listing(each, most=30)}." for what, each in changes.items() if len(each)]


def _stage_changes(balance: MassBalance, recast: FoodWeb) -> list[str]:
    """EwE ends a species' ages otherwise than Rpath does."""
    if not recast.species:
        return []
    after, rows = mass_balance(recast), [list(recast.groups).index(n) for n in balance.web.groups]
    with np.errstate(all="ignore"):
        gaps = {
            "biomass": after.biomass[rows] / balance.biomass - 1,
            "EE": after.ee[rows] - balance.ee,
        }
    biomass, ee = (np.nanmax(np.abs(each[balance.living]), initial=0) for each in gaps.values())
    if max(biomass, ee) <= _SAME:
        return []
    return [
        f"Rpath solves the stages anew, which moves a biomass by up to {100 * biomass:.2g}% "
        f"and an EE by up to {ee:.2g}."
    ]
