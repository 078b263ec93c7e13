"""Link's (2010) PREBAL: what the inputs of a sound web usually look like. Advice, never errors."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Mask, Vector
from skebub.solvers.network.flows import Flows, log10, ratio

_SPAN = 5, 7
USUAL_EFFICIENCY = 0.1, 0.3
_LEAST_PREDATORS = 1e-3
"""Of a guild's biomass over that of the one below."""
_FAR = 2
"""Standard deviations from a line."""
_ROUNDING = 1e-6
_HIGHEST_GUILD = 4


@dataclass(frozen=True)
class Check:
    about: str
    value: float
    """NaN if the web has too few groups to tell."""
    expected: str
    usual: bool | None
    groups: list[str] = field(default_factory=list)
    """Those to look at, the worst first."""


class Line(NamedTuple):
    """The least-squares line of a quantity's logarithm on trophic level."""

    slope: float
    intercept: float
    deviations: Vector
    """By group, in standard deviations. NaN for one that has none of the quantity."""

    @property
    def far(self) -> Mask:
        return np.abs(self.deviations) > _FAR


def quantities(flows: Flows) -> dict[str, Vector]:
    """Those that should fall with trophic level. 0 where a group has none."""
    balance, present = flows.balance, flows.biomass > 0
    return {"biomass": flows.biomass, "pb": present * balance.pb, "qb": present * balance.qb}


def line(places: Vector, values: Vector) -> Line:
    logs = log10(values)
    known = np.isfinite(logs)
    if len(np.unique(places[known].round(6))) < 2:
        return Line(np.nan, np.nan, np.full_like(logs, np.nan))
    slope, intercept = np.polyfit(places[known], logs[known], 1)
    gaps = logs - intercept - slope * places
    scatter = np.sqrt(np.nansum(gaps**2) / max(known.sum() - 2, 1))
    return Line(float(slope), float(intercept), gaps / max(scatter, _ROUNDING))


def checks(flows: Flows) -> dict[str, Check]:
    return _spread(flows) | _slopes(flows) | _guilds(flows) | _budgets(flows)


def _spread(flows: Flows) -> dict[str, Check]:
    logs = log10(flows.biomass[flows.biomass > 0])
    span = float(np.ptp(logs)) if len(logs) else np.nan
    about, expected = "Span of biomass, in powers of ten", "{} to {}".format(*_SPAN)
    return {"biomass_span": _check(about, span, expected, _SPAN[0] <= span <= _SPAN[1])}


def _slopes(flows: Flows) -> dict[str, Check]:
    found = {}
    for (key, values), label in zip(quantities(flows).items(), ("B", "P/B", "Q/B"), strict=True):
        fit = line(flows.levels, values)
        far = _named(flows, fit.far, np.abs(fit.deviations))
        about = f"Slope of log₁₀ {label} on trophic level"
        found[f"{key}_slope"] = _check(about, fit.slope, "below 0", fit.slope < 0, far)
    return found


def _guilds(flows: Flows) -> dict[str, Check]:
    """Files name no guilds, so the groups of each whole trophic level stand for one.
    Level 2 is not set against the producers, since it lives on detritus too."""
    guild = np.minimum(np.floor(flows.levels + _ROUNDING), _HIGHEST_GUILD).astype(int)
    biomass, found = np.bincount(guild, flows.biomass), {}
    for lower, upper in pairwise(level for level in range(2, len(biomass)) if biomass[level]):
        value = float(biomass[upper] / biomass[lower])
        about = f"B of level {upper}{'+' * (upper == _HIGHEST_GUILD)} over level {lower}"
        expected, usual = f"{_LEAST_PREDATORS:g} to 1", _LEAST_PREDATORS < value < 1
        found[f"level_{upper}_over_prey"] = _check(about, value, expected, usual)
    return found


def _budgets(flows: Flows) -> dict[str, Check]:
    """Each counts the groups whose value is above its limit."""
    low, high = USUAL_EFFICIENCY
    production, respiration = flows.production - flows.primary_production, flows.respiration
    efficiency = ratio(production, flows.consumption)
    breathing = np.where(flows.consumption > 0, ratio(production, respiration, np.inf), np.nan)
    excesses = {
        f"pq_below_{low}": (f"P/Q below {low}", ratio(low, efficiency)),
        f"pq_above_{high}": (f"P/Q above {high}", efficiency / high),
        "pq_above_1": ("P/Q above 1", efficiency),
        "pr_above_1": ("P/R above 1, or no respiration", breathing),
        "predation_above_production": ("predation above P", _load(flows.predation, flows)),
        "catch_above_production": ("catch above P", _load(flows.balance.catch, flows)),
    }
    found = {}
    for rank, (key, (about, values)) in enumerate(excesses.items()):
        names = _named(flows, values > 1 + _ROUNDING, values)
        # Birds and mammals are below the usual range, and larvae and microbes above it.
        allowed = (flows.consumption > 0).sum() / 2 if rank < 2 else 0
        expected = "under half" if allowed else "none"
        found[key] = Check(
            f"Groups with {about}", len(names), expected, bool(len(names) <= allowed), names
        )
    return found


def _load(taken: Vector, flows: Flows) -> Vector:
    return np.where(flows.living & (taken > 0), ratio(taken, flows.production, np.inf), 0)


def _check(
    about: str, value: float, expected: str, usual: bool, groups: list[str] | None = None
) -> Check:
    return Check(about, value, expected, None if np.isnan(value) else usual, groups or [])


def _named(flows: Flows, chosen: Mask, badness: Vector) -> list[str]:
    return [flows.names[row] for row in np.argsort(-badness, kind="stable") if chosen[row]]
