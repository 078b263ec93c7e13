"""From the names that a user frees to the unknowns of a fit."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, is_numeric, matching, resolve
from skebub.timestepper.uncertainty.choice import check_spread
from skebub.timestepper.uncertainty.distributions import Distribution
from skebub.timestepper.uncertainty.priors import Unknown, Unknowns

Priors = Mapping[str, float | str | None]
"""By name or pattern: a spread, a distribution such as `uniform:0,1`, or None for the usual."""

USUAL_SPREAD, YEARLY_SPREAD = 0.5, 0.1


def freed(model: Model, free: Priors, yearly: Priors, years: range) -> Unknowns:
    """Of two names for one number, the later has it. A spread of 0 holds it fixed."""
    mistakes, asked = Mistakes(), []
    for option, priors in (("free", free), ("yearly", yearly)):
        for pattern, given in priors.items():
            with mistakes.gathering(f"{option} {pattern}"):
                asked.append((option, pattern, given, _wholes(model, pattern)))
    mistakes.raise_any()
    named = [pair for *_, wholes in asked for pair in wholes.items()]
    followers = (str(each) for _, places in named for each in model.fitted_with(places[0]))
    model = model.stated([*dict(named), *followers])
    movable, shares = _movable(model), iter(shared_out(model, [name for name, _ in named]))
    lasting, by_year = [], []
    for option, pattern, given, wholes in asked:
        kept = filter(None, [next(shares) for _ in wholes])
        found = [each for each in kept if each.place.whole in movable]
        with mistakes.gathering(f"{option} {pattern}"):
            if not any(place.whole in movable for places in wholes.values() for place in places):
                raise InputError("has no value in this model, or none that results move with")
            if option == "free":
                lasting += _with_priors(model, found, given, None)
            elif any(each.place.field in each.place.part(model).at_start() for each in found):
                raise InputError("only says where a run starts, so it cannot differ by year")
            else:
                by_year += _with_priors(model, found, given, YEARLY_SPREAD)
    mistakes.raise_any()
    dated = (replace(each, year=year) for year in years for each in by_year)
    return Unknowns(model, [*lasting, *dated])


def _wholes(model: Model, pattern: str) -> dict[str, list[Address]]:
    """What a pattern picks out, gathered so that a group's links make one unknown."""
    is_pattern = bool(set(pattern) & set("*?")) or pattern.rpartition(".")[2] == "diet"
    names = matching(pattern, list(model.parameters)) if is_pattern else [pattern]
    wholes: dict[Address, list[Address]] = {}
    for place in (place for name in names for place in resolve(model, name)):
        alone = place.key is None or place.is_share(model)
        wholes.setdefault(place if alone else place._replace(key=None), []).append(place)
    found: dict[str, list[Address]] = {}
    for whole, places in wholes.items():
        is_whole = set(resolve(model, str(whole))) == set(places)
        found |= {str(whole): places} if is_whole else {str(each): [each] for each in places}
    return found


def _movable(model: Model) -> set[Address]:
    in_map = model.annual_map().parameters
    entries = model.entries().values()
    return {each.address.whole for each in entries if each.at_start or each.name in in_map}


def shared_out(model: Model, names: Sequence[str]) -> list[Unknown | None]:
    """For each name an unknown, as yet without its prior, of the numbers that no later one has."""
    taken: set[Address] = set()
    found: list[Unknown | None] = []
    for name in reversed(names):
        named = _numbers(model, resolve(model, name))
        if not (own := {place: value for place, value in named.items() if place not in taken}):
            found.append(None)
            continue
        first = next(iter(own))
        *_, lowest, highest = first.traits(model)
        above = [value - lowest for value in own.values() if -math.inf < lowest < value]
        centre = lowest + math.exp(np.log(above).mean()) if len(set(above)) > 1 else None
        centre = centre or (max(own.values()) if above else float(np.mean(list(own.values()))))
        own |= _numbers(model, (p for p in model.fitted_with(first) if p not in taken))
        taken |= own.keys()
        found.append(Unknown(name, Distribution("", ()), own, centre, lowest, highest))
    return found[::-1]


def _numbers(model: Model, places: Iterable[Address]) -> dict[Address, float]:
    numbers: dict[Address, float] = {}
    for place in places:
        if isinstance(value := place.value(model), tuple):
            numbers |= {place._replace(month=at): each for at, each in enumerate(value, 1)}
        elif is_numeric(value):
            numbers[place] = float(value)
    return numbers


def _with_priors(
    model: Model, unknowns: list[Unknown], given: float | str | None, usual: float | None
) -> list[Unknown]:
    if isinstance(given, str):
        found = [replace(each, prior=Distribution.parse(given)) for each in unknowns]
    else:
        if given is not None:
            check_spread(given)
        if given == 0:
            return []
        found = []
        for each in (each for each in unknowns if each.centre > each.lowest):
            spread = given or usual or model.prior_spreads.get(each.place.field, USUAL_SPREAD)
            shape = "normal" if each.lowest == -math.inf else "lognormal"
            found.append(replace(each, prior=Distribution(shape, (each.centre, float(spread)))))
        if unknowns and not found:
            raise InputError(
                f"is {unknowns[0].lowest:g}, its lowest value, which no spread can move; "
                f"give a range, as in uniform:{unknowns[0].lowest:g},{unknowns[0].lowest + 1:g}"
            )
    for each in found:
        each.at(0.0)  # refuses a prior that does not suit
    return found
