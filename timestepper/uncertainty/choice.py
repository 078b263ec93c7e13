"""Decide which of a model's parameters are uncertain, and give each its distribution."""

import numbers
from collections.abc import Mapping
from typing import Any

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, matching
from skebub.timestepper.uncertainty.distributions import MOST_SPREAD, Distribution

Vary = Mapping[str, float | str]
"""By a parameter's name or a pattern: a spread, or a distribution such as `uniform:0.05,0.1`."""

# Angles, temperatures, seasonal swings and set catches have no natural relative error.
_NOT_SPREAD = ("phase", "acclimation", "amplitude", "catch", "_range")
_IN_UNITS_OF_BIOMASS = ("amplitude", "second_amplitude", "monthly_biomass")


def addresses(model: Model, parameters: Mapping[str, float]) -> dict[str, Address]:
    """Where in the model each of a map's parameters is."""
    return {name: each.address for name, each in model.entries().items() if name in parameters}


def has_pedigree(model: Model) -> bool:
    return any(each.get("uncertainty") for each in model.groups.values())


def require_pedigree(model: Model) -> None:
    if not has_pedigree(model):
        raise InputError(
            "this model has no pedigree: import one with the web, give groups an `uncertainty`, "
            "or use a spread"
        )


def distributions(
    model: Model, parameters: Mapping[str, float], spread: float, pedigree: bool, vary: Vary
) -> dict[str, Distribution]:
    """`vary` comes before the pedigree, and that before the spread."""
    places = addresses(model, parameters)
    check_spread(spread)
    chosen = {
        name: _around(parameters[name], spread)
        for name, place in places.items()
        if place.owner and not place.month and not place.field.endswith(_NOT_SPREAD)
        if model.measured is None or place.field in model.measured
    }
    if pedigree:
        chosen |= _from_pedigree(model, parameters, places)
    mistakes = Mistakes()
    for pattern, given in vary.items():
        with mistakes.gathering(f"vary {pattern}={given}"):
            chosen |= _varied(matching(pattern, list(places)), given, parameters)
    mistakes.raise_any()
    return {name: found for name in places if (found := chosen.get(name))}


def check_spread(spread: Any) -> None:
    is_number = isinstance(spread, numbers.Real) and not isinstance(spread, bool)
    if not is_number or not 0 <= spread <= MOST_SPREAD:
        raise InputError(
            f"a spread must be between 0 and {MOST_SPREAD:g}, not {spread!r}; 0.1 is about ±10%"
        )


def _around(value: float, spread: float) -> Distribution | None:
    return Distribution("lognormal", (value, float(spread))) if value > 0 and spread else None


def _varied(
    names: list[str], given: float | str, parameters: Mapping[str, float]
) -> dict[str, Distribution | None]:
    if isinstance(given, str):
        return dict.fromkeys(names, Distribution.parse(given))
    check_spread(given)
    if given and not any(parameters[name] > 0 for name in names):
        raise InputError("a spread needs a positive value; give a range, as in uniform:0,0.1")
    return {name: _around(parameters[name], given) for name in names}


def _from_pedigree(
    model: Model, parameters: Mapping[str, float], places: Mapping[str, Address]
) -> dict[str, Distribution | None]:
    """Uniform, with the pedigree as the relative half-width."""
    require_pedigree(model)
    found: dict[str, Distribution | None] = {}
    for name, place in places.items():
        widths = place.part(model).get("uncertainty") or {}
        if (width := widths.get(f"{place.field}.{place.key}", widths.get(place.field))) is not None:
            value, reach = parameters[name], abs(parameters[name]) * width
            ends = value - reach, value + reach
            found[name] = Distribution("uniform", ends) if ends[0] < ends[1] else None
    return found


def unused_pedigree(model: Model, parameters: Mapping[str, float]) -> list[str]:
    places = addresses(model, parameters).values()
    used = {(p.owner, field) for p in places for field in (p.field, f"{p.field}.{p.key}")}
    return [
        f"{name}.{field}"
        for name, group in model.groups.items()
        for field in group.get("uncertainty") or ()
        if (name, field) not in used
    ]


def leader(place: Address) -> str | None:
    """The mean that a seasonal swing keeps in proportion to, lest it go below zero."""
    if place.field in _IN_UNITS_OF_BIOMASS:
        return f"{place.owner}.biomass"
    mean = place.field.removesuffix("_amplitude")
    return f"{place.owner}.{mean}" if mean != place.field else None
