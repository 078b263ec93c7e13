"""The findings of a network analysis, a sentence or two each. Empty where there is none."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from skebub.api.common.result import readable
from skebub.api.network.indices import Indices
from skebub.api.network.labels import SYSTEM
from skebub.base.errors import listing
from skebub.solvers.network.responses import STRONG, Agreement

_NAMED = 3
_UNCHANGED = 5e-5
_PARTS = {
    "consumption": "consumption",
    "respiration": "respiration",
    "flow_to_detritus": "flows into detritus",
    "exports": "exports",
}
_WATCHED = {
    "throughput": "throughput",
    "biomass": "living biomass",
    "catch": "the catch",
    "catch_level": "the catch's trophic level",
    "finn": "Finn's cycling index",
    "system_omnivory": "system omnivory",
    "relative_ascendency": "relative ascendency",
    "transfer_efficiency": "transfer efficiency",
    "ppr_percent": "the PPR of the catch",
}
_LACKING = {
    "impact": "mixed trophic impact",
    "transfer_efficiency_producers": "the transfer efficiency from producers",
    "transfer_efficiency_detritus": "the transfer efficiency from detritus",
}
"""Those with no label, or one that leans on the row above it."""


def change(changes: Mapping[str, Any], old: pd.Series, new: pd.Series) -> str:
    moved = (new / old.where(old != 0) - 1)[list(_WATCHED)]
    moved = moved[moved.abs() > _UNCHANGED].sort_values(key=abs, ascending=False).head(_NAMED)
    what = listing((f"{name} = {readable(value)}" for name, value in changes.items()), most=_NAMED)
    most = listing(f"{_WATCHED[name]} by {100 * each:+.3g}%" for name, each in moved.items())
    outcome = f"changes {most}" if most else "has the same main indices as the old"
    return f"With {what}, the new equilibrium {outcome}."


def keystones(indices: Indices) -> str:
    groups = indices.groups.dropna(subset="keystone_3")
    if groups.empty:
        return ""
    first = listing(groups["keystone_3"].nlargest(_NAMED).index)
    greatest = groups["relative_total_impact"].idxmax()
    return (
        f"The likeliest keystones, by the index of Valls and others, are {first}. The greatest "
        f"total impact on other living groups is that of {greatest}."
    )


def strongest(pairs: pd.Series) -> str:
    effects = [
        f"{what} is that of {acting} on {on} ({value:+.2f})"
        for what, chosen in {"harm": pairs < 0, "benefit": pairs > 0}.items()
        for (acting, on), value in pairs[chosen].head(1).items()
    ]
    return f"By mixed trophic impact, the greatest {', and the greatest '.join(effects)}." * bool(
        effects
    )


def signs(found: Agreement) -> str:
    parts = []
    if found.pairs:
        strong = (
            f", and in {found.strong_share:.0%} of the {found.strong_pairs:,} whose impact is "
            f"{STRONG:g} or more in size"
        )
        parts.append(
            f"Mixed trophic impact has the sign of the model's exact response in {found.share:.0%} "
            f"of {found.pairs:,} pairs{strong * bool(found.strong_pairs)}."
        )
    if found.unmoved:
        parts.append(
            f"It also finds an effect in {found.unmoved:,} pairs where the model has none."
        )
    return " ".join(parts)


def throughput(indices: Indices, unit: str, *, at_equilibrium: bool) -> str:
    system = indices.system
    if not (total := system["throughput"]) > 0:
        return ""
    where = "At the equilibrium" if at_equilibrium else "In the balanced web"
    parts = listing(f"{system[name] / total:.0%} {words}" for name, words in _PARTS.items())
    line = f"{where}, throughput is {readable(total)} {unit} a year: {parts}."
    return line if pd.isna(finn := system["finn"]) else f"{line} Of it, {finn:.3g}% is cycled."


def efficiency(indices: Indices) -> str:
    if pd.isna(mean := indices.system["transfer_efficiency"]):
        return ""
    return (
        f"From level II to IV, a level passes on {mean:.3g}% of its flow to predators and fleets. "
        "EwE removes cycles first, so its figure can differ a little."
    )


def fishery(indices: Indices) -> str:
    level, percent = indices.system[["catch_level", "ppr_percent"]]
    if pd.isna(level + percent):
        return ""
    return (
        f"The catch has a mean trophic level of {level:.2f}, and requires {percent:.3g}% of "
        "primary production and the flows into detritus."
    )


def prebal(indices: Indices) -> str:
    judged = [each for each in indices.checks.values() if each.usual is not None]
    if not (odd := [each.about for each in judged if not each.usual]):
        return f"All {len(judged)} PREBAL checks are as usual."
    verb, named = "is" if len(odd) == 1 else "are", listing((f"“{n}”" for n in odd), most=4)
    return f"Of {len(judged)} PREBAL checks, {len(odd)} {verb} unusual, and worth a look: {named}."


def imbalance(indices: Indices) -> str:
    balance = indices.flows.balance
    return (
        f"The web is out of balance: EE is above 1 for {balance.web.listing(balance.overused)}. "
        "So it has no throughput, cycling, ascendency, spine or PPR, and its other indices are "
        "those of the inputs as they stand. `skebub import` suggests what to change."
    )


def lacks(indices: Indices) -> list[str]:
    by_reason = defaultdict(list)
    for name, reason in indices.unavailable().items():
        by_reason[reason].append(_LACKING.get(name) or f"“{SYSTEM[name].name}”")
    return [f"Left out, as {reason}: {listing(names)}." for reason, names in by_reason.items()]
