"""What keeps a web from balance, and what would mend it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from skebub.base.arrays import Mask, Vector
from skebub.base.errors import listing
from skebub.timestepper.food_web.mass_balance import MassBalance
from skebub.timestepper.food_web.remedies import remedies

_MAIN_TAKERS = 3
_AGREEMENT = 1e-4
_ROUNDING = 1e-6
_EFFORT = 4_000_000
"""Remedies are sought for this many groups over the square of all groups, as each costs that."""


def excesses(balance: MassBalance) -> list[dict[str, Any]]:
    """The living groups whose EE is above 1, worst first."""
    web, names = balance.web, list(balance.web.groups)
    rows = [row for row in np.argsort(-balance.ee, kind="stable") if balance.overused[row]]
    found = []
    for rank, row in enumerate(rows):
        by_fleet = pd.Series(balance.caught[row], list(web.fleets))
        other = {
            "(fishing)": by_fleet.sum(),
            "(accumulation)": balance.accumulation[row],
            "(emigration)": balance.net_emigration[row],
        }
        taken = pd.concat([pd.Series(balance.eaten[row], names), pd.Series(other)]).clip(lower=0)
        sought = rank < max(_EFFORT / len(names) ** 2, _MAIN_TAKERS)
        found.append(
            {
                "group": names[row],
                "ee": balance.ee[row],
                "taken_by": _main(taken, taken.sum()),
                "fleets": _main(by_fleet, taken.sum()),
                "remedies": list(map(asdict, remedies(balance, names[row]))) if sought else None,
            }
        )
    return found


def _main(taken: pd.Series, total: float) -> dict[str, float]:
    shares = (taken[taken > 0] / total).nlargest(_MAIN_TAKERS)
    return dict(zip(shares.index, shares, strict=True))


def excess_tables(found: list[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    rows = [(each["ee"], takers_text(each)) for each in found]
    index = pd.Index([each["group"] for each in found], name="group")
    changes = pd.DataFrame(
        [row for each in found for row in _remedy_rows(each)],
        columns=["group", "Change", "From", "To", "Pushes over 1"],
    )
    return {
        "Out of balance, worst first": pd.DataFrame(rows, index, ["EE", "Taken mainly by"]),
        "Any one of these takes its group's EE to 1": changes.set_index("group"),
    }


def takers_text(excess: dict[str, Any]) -> str:
    def shares(key: str) -> list[str]:
        return [f"{name} {share:.0%}" for name, share in excess[key].items() if share >= 0.005]

    fleets = f" ({', '.join(shares('fleets'))})" if shares("fleets") else ""
    return ", ".join(
        f"fishing{text.removeprefix('(fishing)')}{fleets}" if text.startswith("(fishing)") else text
        for text in shares("taken_by")
    )


def mending(excess: dict[str, Any]) -> str:
    """Who takes a group, and a change that would mend it: if possible, one that harms no other."""
    line = f"{excess['group']} is taken mainly by {takers_text(excess)}."
    if not excess["remedies"]:
        return line
    _, change, old, new, pushed = min(_remedy_rows(excess), key=lambda row: bool(row[-1]))
    price = f", though that puts {pushed} out of balance" * bool(pushed)
    return f"{line} Its EE would be 1 if {change} went from {old:.4g} to {new:.4g}{price}."


def _remedy_rows(excess: dict[str, Any]) -> Iterator[tuple[str, str, float, float, str]]:
    name = excess["group"]
    for each in excess["remedies"] or ():
        owner = "its biomass" if each["group"] == name else f"the biomass of {each['group']}"
        change = owner if each["input"] == "biomass" else f"its share in {each['group']}'s diet"
        yield name, change, each["old"], each["new"], listing(each["unbalances"], most=3)
    if not excess["remedies"]:
        why = "not sought" if excess["remedies"] is None else "no single change was found"
        yield name, why, np.nan, np.nan, ""


def impossibilities(balance: MassBalance) -> list[str]:
    """What no real web can have, though a model can be made of it."""
    groups = balance.web.groups.values()
    fed = np.array([1 - group.autotrophy if group.eats else 0 for group in groups])
    negative = _named(balance, balance.living & (balance.ee < -_ROUNDING), balance.ee)
    with np.errstate(all="ignore"):
        efficiency = fed * balance.pb / balance.qb
    overgrown = _named(balance, efficiency > 1 + _ROUNDING, efficiency)
    lines = {
        "EE is below 0, as immigration or a falling biomass exceeds all that is taken": negative,
        "PB is above QB, so more is produced than is eaten (P/Q in brackets)": overgrown,
    }
    return [f"{what}: {names}." for what, names in lines.items() if names]


def doubts(balance: MassBalance) -> list[str]:
    groups, living, ee = balance.web.groups.values(), balance.living, balance.ee
    lines = [
        f"More of {name} is eaten than flows into it (EE {each:.4g})."
        if np.isfinite(each)
        else f"More of {name} is eaten than flows into it, since nothing flows in."
        for name, each, is_living in zip(balance.web.groups, ee, living, strict=True)
        if not is_living and (each > 1 + _ROUNDING or each < 0)
    ]
    if disagreeing := [
        f"{group.name} ({each:.4g}, not {group.ee:.4g})"
        for group, each in zip(groups, ee, strict=True)
        if not group.is_detritus and group.ee is not None and abs(group.ee - each) > _AGREEMENT
    ]:
        lines.append(
            f"With biomass and PB given, EE is worked out anew: {listing(disagreeing, most=30)}."
        )
    consumers = np.array([group.kind == "consumer" for group in groups])
    breathless = balance.respiration < -_ROUNDING * balance.biomass * balance.qb
    if (chosen := consumers & breathless & (balance.pb <= balance.qb)).any():
        lines.append(
            "Respiration is negative, as production and unassimilated food exceed what is eaten: "
            f"{balance.web.listing(chosen)}."
        )
    return lines


def _named(balance: MassBalance, chosen: Mask, values: Vector) -> str:
    names = list(balance.web.groups)
    return listing((f"{names[row]} ({values[row]:.3g})" for row in np.flatnonzero(chosen)), most=30)
