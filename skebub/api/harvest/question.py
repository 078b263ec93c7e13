"""What is asked of `harvest`, checked and posed as a problem for any one model."""

import math
import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skebub.api.common.long_run import LongRun
from skebub.api.common.setup import Setup
from skebub.api.equilibrium.equilibrium import solved
from skebub.api.harvest.targets import Target, Targets, choose_targets
from skebub.base.arrays import Mask, Vector
from skebub.base.errors import InputError, listing, require_known
from skebub.solvers.harvest.fishery import Fishery
from skebub.solvers.harvest.optimum import Goal
from skebub.solvers.harvest.problem import Problem
from skebub.solvers.harvest.transect import FURTHEST
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address

_HIGHEST_FLOOR = 10
EVERY = "*"
"""As a name: each group or rate that is not named itself."""

Bound = float | str | None
"""A rate, a multiple of the present one such as `4x`, or None for no limit."""


@dataclass(frozen=True)
class Posed:
    targets: Targets
    problem: Problem
    unbounded: Mask
    """By rate: its upper bound is only where the search stops."""
    notes: list[str]

    def with_floor(self, share: float) -> Problem:
        """With this one floor for every living group."""
        floors = _floors({EVERY: share}, self.targets.model, self.problem.fishery)
        return replace(self.problem, floors=floors)


@dataclass(frozen=True)
class Question:
    names: Sequence[str]
    goal: Goal
    floors: Mapping[str, float]
    bounds: Mapping[str, Sequence[Bound]]
    prices: Mapping[str, float]
    setting: LongRun
    regulated: bool

    def pose(self, model: Model, source: object = None) -> Posed:
        targets = choose_targets(self.setting.applied_to(model), self.names)
        self._check(targets)
        bounds = [_bounds(each, _named(self.bounds, each.name, (0, None))) for each in targets.each]
        found = solved(source, targets.model, self.regulated)
        controls = [each.control for each in targets.each]
        fishery = Fishery(found.annual_map, controls, found.state, found.spectral_radius)
        low, high = np.array(bounds).T
        unbounded = np.isinf(high)
        high = np.where(unbounded, np.maximum(FURTHEST * fishery.scale, low), high)
        floors = _floors(self.floors, targets.model, fishery)
        problem = Problem(fishery, low, high, floors, self._prices(targets, fishery))
        idle = effects.at_equilibrium(model, Setup(self.regulated).off)
        notes = [*self.setting.notes(), *targets.notes, *idle]
        if not fishery.present.is_stable:
            notes.append("The present equilibrium is unstable, so a run would not stay on it.")
        if unpriced := [name for name in self._priced(targets) if name not in self.prices]:
            notes += [f"No price is given for {listing(unpriced)}, so it is 1."] * bool(self.prices)
        if gone := [name for name in fishery.present.lost if self.floors.get(name)]:
            notes.append(
                f"A floor means nothing for a group that is already lost: {listing(gone)}."
            )
        return Posed(targets, problem, unbounded, notes)

    def hints(self, targets: Targets) -> list[str]:
        """At bounds that are monthly rates, but look like annual ones."""
        found: list[effects.Doubt] = []
        for each in (each for each in targets.each if not each.is_fleet):
            given, place = _named(self.bounds, each.name, (0, None)), Address(each.name, "fishing")
            for bound, rate in zip(given, _bounds(each, given), strict=True):
                if not _is_multiple(bound) and math.isfinite(rate):
                    found += effects.annual_looking(targets.model, place, rate)
        return [f"The bound on {line}" for line in effects.sentences(found)]

    @property
    def prices_landings(self) -> bool:
        """Prices are by group, though some of the rates are fleets'."""
        return not self.prices.keys() <= set(self.names)

    def _priced(self, targets: Targets) -> list[str]:
        if self.prices_landings:
            return list(dict.fromkeys(stock for each in targets.each for stock in each.stocks))
        return list(self.names)

    def _check(self, targets: Targets) -> None:
        for name, share in self.floors.items():
            _require_among(name, targets.dynamic, "dynamic group")
            if not _is_number(share) or not 0 <= share <= _HIGHEST_FLOOR:
                raise InputError(
                    f"a floor is a share of the present biomass, such as 0.5, not {share!r}"
                )
        for name in self.bounds:
            _require_among(name, self.names, "chosen group or fleet")
        if self.prices and self.goal is not Goal.TOTAL:
            raise InputError(
                f"prices change nothing for the goal `{self.goal}`, where each rate serves its "
                "own catch; use the goal `total`"
            )
        landed = [stock for each in targets.each for stock in each.stocks]
        for name, price in self.prices.items():
            require_known(name, [*self.names, *landed], "chosen or landed group")
            if name not in self._priced(targets):
                raise InputError("give prices either by fleet or by group, not both")
            if not _is_number(price) or price < 0:
                raise InputError(f"the price of {name} must be 0 or more, not {price!r}")
        if not any(self.prices.get(name, 1) for name in self._priced(targets)):
            raise InputError("every price is 0, so there is nothing to choose by")

    def _prices(self, targets: Targets, fishery: Fishery) -> dict[str, Vector]:
        if self.prices_landings:
            priced, groups = self._priced(targets), fishery.map.groups
            return {"landings": np.array([self.prices.get(g, 1.0) * (g in priced) for g in groups])}
        prices: dict[str, Vector] = {}
        for each in fishery.controls:
            rows = prices.setdefault(each.output, np.zeros(fishery.map.width(each.output)))
            rows[each.row] = self.prices.get(each.name, 1.0)
        return prices


def _floors(given: Mapping[str, float], model: Model, fishery: Fishery) -> Vector:
    floors = dict.fromkeys(model.pools, 0.0) | dict(given)
    shares = [_named(floors, name, 0.0) for name in fishery.map.groups]
    return np.where(fishery.map.dynamic & (fishery.present.biomass > 0), shares, 0.0)


def _named(values: Mapping[str, Any], name: str, default: Any) -> Any:
    return values.get(name, values.get(EVERY, default))


def _require_among(name: str, known: Collection[str], what: str) -> None:
    if name != EVERY:
        require_known(name, known, what)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_multiple(bound: Bound) -> bool:
    return isinstance(bound, str) and bound.strip().endswith(("x", "×"))


def _bounds(target: Target, given: Any) -> tuple[float, float]:
    def rate(bound: Bound, unlimited: float) -> float:
        if _is_multiple(bound):
            if (times := float(str(bound).strip()[:-1])) and not target.control.rate:
                raise InputError(
                    f"{target.name} is not fished now, so {bound} of its rate is 0; give its "
                    "bounds as rates"
                )
            return times * target.control.rate
        return unlimited if bound is None or bound == "" else float(bound)

    try:
        least, most = given
        low, high = rate(least, 0.0), rate(most, math.inf)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f"the bounds of {target.name} must be two rates, or multiples of the present one as "
            f"in 0,4x, not {given!r}"
        ) from None
    if not 0 <= low <= high or low == math.inf:
        raise InputError(
            f"the bounds of {target.name} must rise from 0 or more, not from {low:.4g} to "
            f"{high:.4g} {target.unit}"
        )
    return low, high
