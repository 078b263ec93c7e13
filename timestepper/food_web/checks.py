"""What a web must be before it can be balanced, whichever reader filled it."""

import math
from collections.abc import Iterator
from dataclasses import fields
from itertools import pairwise

from skebub.base import limits
from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.timestepper.food_web.stanzas import OLDEST, species_to_solve, with_stages_solved
from skebub.timestepper.food_web.web import IMPORT, FoodWeb, StagedSpecies, WebGroup

_EXACT = 1e-3 + 1e-9
"""How far from 1 shares may sum without remark."""
_ROUNDED = 0.05 + 1e-9
"""Further from 1 than this, a diet's sum is not put down to rounding."""
_STALE = 1e-4
_LABELS = {"pb": "PB", "qb": "QB", "ee": "EE", "unassimilated": "the unassimilated share"}


def check_web(web: FoodWeb, source: str) -> None:
    """Raises an error that lists its faults, or else adds its oddities to its notes."""
    if not 0 < len(web.groups) <= limits.GROUPS:
        raise InputError(f"{source}: needs 1 to {limits.GROUPS:,} groups, not {len(web.groups):,}")
    order_stages(web)
    mistakes = Mistakes()
    for name, field, cause in group_faults(web):
        mistakes.add_at(source, name, f"{_LABELS.get(field, field)} {cause}")
    for fault in (*diet_faults(web), *_flow_faults(web), *_species_faults(web)):
        mistakes.add(f"{source}: {fault}")
    mistakes.raise_any()
    web.notes += [*_rounded_shares(web), *_stale_stages(web)]


def order_stages(web: FoodWeb) -> None:
    """From the youngest, with the oldest leading unless another does."""
    for species in web.species.values():
        species.stages.sort(key=lambda stage: stage.first_age)
        if not any(stage.leads for stage in species.stages):
            species.stages[-1].leads = True
            web.notes.append(f"No stage of {species.name} is marked to lead, so the oldest does.")


def group_faults(web: FoodWeb) -> Iterator[tuple[str, str, str]]:
    """Each as its group, its field and its cause."""
    solved = {stage.group for species in species_to_solve(web) for stage in species.stages}
    for species in web.species.values():
        for stage in [each for each in species.stages if each.leads][1:]:
            yield stage.group, "stage", f"makes more than one leading stage of {species.name}"
    for name, group in web.groups.items():
        for field in fields(group):
            if isinstance(value := getattr(group, field.name), float) and not math.isfinite(value):
                yield name, field.name, f"must be a number, not {value}"
        if not 0 <= group.autotrophy <= 1:
            yield name, "type", f"must be 0 (consumer) to 1 (producer), not {group.autotrophy:g}"
        if group.eats and not 0 <= (share := group.unassimilated) <= 1:
            yield name, "unassimilated", f"must be 0 to 1, such as 0.2 for 20%, not {share:g}"
        if not group.is_detritus:
            yield from ((name, *fault) for fault in _blanks(group, name in solved))


def _blanks(group: WebGroup, is_solved: bool) -> Iterator[tuple[str, str]]:
    if group.biomass is None and not group.ee and not is_solved:
        if group.is_stage:
            cause = "give it, or both stanza files and the leading stage's biomass and QB"
            yield "biomass", f"is blank; {cause}"
            return
        yield "biomass", "is missing; give it, or an EE above 0 to solve it from"
    if group.pb is None and not (group.biomass and group.ee):
        yield "pb", "is missing; give it, or QB and production/consumption, or biomass and EE"
    elif group.eats and group.qb is None and not is_solved:
        yield "qb", "is missing; give it, or PB and production/consumption"


def diet_faults(web: FoodWeb) -> Iterator[str]:
    off = {name: total for name, total in _diet_sums(web).items() if not abs(total - 1) <= _ROUNDED}
    if off:
        sums = listing((f"of {name} sums to {total:.6g}" for name, total in off.items()), most=30)
        yield f"the diet {sums}, not 1"
    for name, group in web.groups.items():
        if any(group.diet.values()) and not group.eats:
            yield f"{name} is a {group.kind} group, but has a diet"


def _diet_sums(web: FoodWeb) -> dict[str, float]:
    return {name: sum(group.diet.values()) for name, group in web.groups.items() if group.eats}


def _flow_faults(web: FoodWeb) -> Iterator[str]:
    tables = {f"the diet of {name}": group.diet for name, group in web.groups.items()}
    for name, fleet in web.fleets.items():
        tables |= {f"the landings of {name}": fleet.landings}
        tables |= {f"the discards of {name}": fleet.discards}
        if wrong := [n for n, share in fleet.discard_mortality.items() if not 0 <= share <= 1]:
            yield f"the discard mortality of {listing(wrong)} in {name} must be 0 to 1"
    sources = {name: each.fates for name, each in (web.groups | web.fleets).items()}
    for name, fates in sources.items():
        tables |= {f"the detritus fates of {name}": fates}
        if (total := sum(fates.values())) > 1 + _ROUNDED:
            yield f"the detritus fates of {name} sum to {total:g}, which is over 1"
    for what, table in tables.items():
        if wrong := [name for name, value in table.items() if not 0 <= value < math.inf]:
            yield f"in {what}, {listing(wrong)} must be 0 or more"
        if unknown := [name for name in table if name not in web.groups and name != IMPORT]:
            yield f"in {what}, there is no group {listing(unknown)}"


def _species_faults(web: FoodWeb) -> Iterator[str]:
    """A species whose stages are stored needs no solving, and so no sound ages."""
    for species in species_to_solve(web):
        yield from (f"the staged species {species.name} {f}" for f in stage_faults(species, web))


def stage_faults(species: StagedSpecies, web: FoodWeb) -> Iterator[str]:
    ages = [stage.first_age for stage in species.stages]
    if ages[0] or any(a >= b for a, b in pairwise([*ages, OLDEST])):
        yield f"needs first ages that rise from 0 months, not {listing(f'{a:g}' for a in ages)}"
    if not species.k > 0:
        yield "needs a growth constant K above 0"
    if not 0 < species.d < 1:
        yield f"needs a d between 0 and 1, not {species.d:g}"
    if idle := [stage.group for stage in species.stages if not stage.z > 0]:
        yield f"needs a Z above 0 for {listing(idle)}"
    if other := [stage.group for stage in species.stages if not web.groups[stage.group].eats]:
        yield f"has stages that are no consumers: {listing(other)}"


def rounded_diets(web: FoodWeb) -> dict[str, float]:
    """The sums that are not 1, by predator."""
    return {name: total for name, total in _diet_sums(web).items() if abs(total - 1) > _EXACT}


def _rounded_shares(web: FoodWeb) -> Iterator[str]:
    if off := [f"{name} ({total:.4g})" for name, total in rounded_diets(web).items()]:
        yield f"These diets do not sum to 1, and are balanced as they are: {listing(off, most=30)}."
    sums = {name: sum(each.fates.values()) for name, each in (web.groups | web.fleets).items()}
    if off := [f"{name} ({total:.4g})" for name, total in sums.items() if total - 1 > _EXACT]:
        yield f"These detritus fates sum to over 1, and are taken as they are: {listing(off)}."


def _stale_stages(web: FoodWeb) -> Iterator[str]:
    changes = []
    for name, solved in with_stages_solved(web).groups.items():
        given = web.groups[name]
        pairs = {"biomass": (given.biomass, solved.biomass), "QB": (given.qb, solved.qb)}
        if stale := [
            f"{what} {old:.6g} to {new:.6g}"
            for what, (old, new) in pairs.items()
            if old is not None and new is not None and not math.isclose(old, new, rel_tol=_STALE)
        ]:
            changes.append(f"{name} ({', '.join(stale)})")
    if changes:
        yield f"Solving the stages changes the values given: {listing(changes, most=30)}."
