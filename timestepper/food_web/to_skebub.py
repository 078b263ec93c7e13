"""Turn a balanced Ecopath web into a SKEBUB model that has it as an exact fixed point."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from skebub.base.calendar import DAYS_A_YEAR
from skebub.base.errors import listing
from skebub.timestepper.food_web.mass_balance import MassBalance
from skebub.timestepper.food_web.web import IMPORT, FoodWeb, WebGroup

FASTEST_DYNAMIC = 6.0
"""PB, per year. For a faster group a month is too long a step."""
_ALLOWANCE = 2.0
"""Each prey may be eaten up to this many times its balanced predation."""
_ROUNDING = 1e-9


class Mapped(NamedTuple):
    groups: dict[str, dict[str, Any]]
    changes: list[str]
    """What differs from the web, in sentences."""


def map_web(balance: MassBalance) -> Mapped:
    web = balance.web
    appetite = dict(zip(web.groups, balance.appetite.tolist(), strict=True))
    biomass = dict(zip(web.groups, balance.biomass.tolist(), strict=True))
    pb = dict(zip(web.groups, balance.pb.tolist(), strict=True))
    # A forced pool's size has no effect: only what may be eaten of it counts.
    nominal = [name for name, g in web.groups.items() if g.is_detritus and not biomass[name] > 0]
    biomass |= dict.fromkeys(nominal, 1.0)
    absent = [name for name in web.groups if not biomass[name]]
    biomass.setdefault(IMPORT, 1.0)

    diets = {name: _rescaled(group.diet, biomass) for name, group in web.groups.items()}
    predation: dict[str, float] = defaultdict(float)
    for name, diet in diets.items():
        for prey, share in diet.items():
            predation[prey] += biomass[name] * appetite[name] * share / biomass[prey]

    groups, raised = {}, []
    for name, group in web.groups.items():
        fishing = web.catch(name) / biomass[name] if biomass[name] else 0.0
        if group.is_detritus:
            entry = _pool(biomass[name], predation[name]) | {"fishing": fishing / 12}
        else:
            entry = _stock(group, biomass[name], pb[name], appetite[name], fishing, predation[name])
            if 12 * entry["growth"] > pb[name] * (1 + _ROUNDING):
                raised.append(f"{name} ({pb[name]:.4g} to {12 * entry['growth']:.4g})")
        groups[name] = entry | {"diet": diets[name], "uncertainty": _uncertainty(web, group)}
    if IMPORT in predation and IMPORT not in groups:
        groups[IMPORT] = _pool(1.0, predation[IMPORT])

    def named(**wanted: object) -> list[str]:
        return [n for n, g in web.groups.items() if all(getattr(g, k) == wanted[k] for k in wanted)]

    fast = [n for n in named(eats=True) if groups[n]["kind"] == "forced" and n not in absent]
    names = np.array(list(web.groups))
    accumulating = names[balance.living & (balance.accumulation != 0)].tolist()
    ration = "1 − Type of their QB" if web.tool == "Rpath" else "their whole QB"
    changes = {
        "Forced and constant, as producers": named(kind="producer"),
        "Forced and constant, as detritus": named(kind="detritus"),
        f"Forced and constant, as PB is over {FASTEST_DYNAMIC:g} a year": fast,
        "Forced at no biomass, and left out of all diets": absent,
        "Given a nominal biomass of 1, as no inflow is known": nominal,
        "Food from outside the web is one forced prey": [n for n in groups if n not in web.groups],
        "Stanzas become independent groups, with no ageing or recruitment": named(is_stage=True),
        f"Mixotrophs become consumers that eat {ration}": named(kind="mixotroph"),
        "Accumulation is folded into mortality, so these start level": accumulating,
        "Migration is folded into mortality": names[balance.net_emigration != 0].tolist(),
        "PB is raised to cover predation and catch": raised,
    }
    lines = [f"{what}: {listing(each, most=30)}." for what, each in changes.items() if each]
    return Mapped(groups, lines)


def _rescaled(diet: dict[str, float], biomass: dict[str, float]) -> dict[str, float]:
    present = {prey: share for prey, share in diet.items() if share and biomass[prey]}
    total = sum(present.values())
    return {prey: share / total for prey, share in present.items()}


def _pool(biomass: float, predation: float) -> dict[str, Any]:
    return {"kind": "forced", "biomass": biomass, "edible": _ALLOWANCE * predation / 12}


def _stock(
    group: WebGroup, biomass: float, pb: float, appetite: float, fishing: float, predation: float
) -> dict[str, Any]:
    """From rates a year to rates a month."""
    losses = fishing + predation
    growth = max(pb, losses)
    entry: dict[str, Any] = {
        "kind": "forced",
        "biomass": biomass,
        "growth": growth / 12,
        "mortality": (growth - losses) / 12,
        "fishing": fishing / 12,
        "maintenance": appetite / DAYS_A_YEAR,
    }
    if growth:
        entry["availability"] = _ALLOWANCE * predation / growth
    if group.eats and biomass and growth <= FASTEST_DYNAMIC:
        entry |= {"kind": "dynamic", "compensation": 1.0}
    return entry


def _uncertainty(web: FoodWeb, group: WebGroup) -> dict[str, float] | None:
    """The pedigree of the parameters that it has. Fleets count by their share of its catch."""
    keys = {"biomass": "biomass"}
    keys |= {} if group.is_detritus else {"pb": "growth"}
    keys |= {"qb": "maintenance", "diet": "diet"} if group.eats else {}
    found = {name: group.pedigree[key] for key, name in keys.items() if key in group.pedigree}
    rated = [
        (fleet.catch(group.name), fleet.pedigree[group.name])
        for fleet in web.fleets.values()
        if group.name in fleet.pedigree
    ]
    if total := sum(catch for catch, _ in rated):
        found["fishing"] = round(sum(catch * width for catch, width in rated) / total, 12)
    return found or None
