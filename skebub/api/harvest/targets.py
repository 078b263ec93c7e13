"""The groups and fleets whose fishing is chosen, and the parameters that this sets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from skebub.api.common.rates import rate_words
from skebub.api.common.setup import Setup
from skebub.base.errors import InputError, NotApplicable, in_full, listing, require_known
from skebub.base.mistakes import Mistakes
from skebub.solvers.harvest.fishery import Control
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, Value

EFFORT_UNIT = "× baseline"
"""The baseline is a fleet's effort in the balanced web."""


@dataclass(frozen=True)
class Target:
    control: Control
    stocks: tuple[str, ...]
    """The groups that its yield comes from."""
    followers: tuple[str, ...] = ()
    """The other stages, whose fishing keeps its ratio to this one's."""

    @property
    def name(self) -> str:
        return self.control.name

    @property
    def unit(self) -> str:
        return self.control.unit

    @property
    def is_fleet(self) -> bool:
        return self.unit == EFFORT_UNIT

    @property
    def lever(self) -> str:
        return "effort" if self.is_fleet else "fishing"

    @property
    def harvest(self) -> str:
        """What counts as its yield."""
        return "landings" if self.is_fleet else "catch"

    @property
    def label(self) -> str:
        return f"{self.lever.capitalize()} {self.unit}"

    def words(self, rate: float) -> str:
        return rate_words(rate, self.unit)


@dataclass(frozen=True)
class Targets:
    model: Model
    """With a rate of its own for each chosen group, equal to what the group bears now."""
    each: list[Target]
    values: dict[str, Value]
    """What was set to make it so."""
    dynamic: list[str]
    """The groups whose biomass is computed."""
    notes: list[str]


def choose_targets(model: Model, names: Sequence[str]) -> Targets:
    annual_map = Setup().annual_map(model)
    _check(model, annual_map, names)
    groups = [name for name in names if name in model.groups]
    followers = _followers(model, groups)
    rated = [*groups, *(stage for stages in followers.values() for stage in stages)]
    values: dict[str, Value] = {}
    for name in rated:
        if model.groups[name].get("fishing") is None or model.groups[name].get("extra_fishing"):
            values[f"{name}.fishing"] = _whole_rate(model, name)
        if model.groups[name].get("extra_fishing"):
            values[f"{name}.extra_fishing"] = 0.0
    own = model.adjusted(values)
    each = [
        _group(own, annual_map, name, followers[name]) if name in groups else _fleet(own, name)
        for name in names
    ]
    dynamic = annual_map.names(annual_map.dynamic)
    return Targets(own, each, values, dynamic, list(_notes(model, rated, names)))


def stage_note(targets: Sequence[Target]) -> list[str]:
    pairs = [f"{stage} to {each.name}" for each in targets for stage in each.followers]
    return [
        "Other stages keep their ratio of fishing, and their catch is not counted: "
        f"{in_full(pairs)}."
    ] * bool(pairs)


def _check(model: Model, annual_map: AnnualMap, names: Sequence[str]) -> None:
    fleets, dynamic = list(model.parts("fleets")), annual_map.names(annual_map.dynamic)
    if "catch" not in annual_map.outputs:
        raise NotApplicable(f"the {model.family} model has no fishing")
    mistakes = Mistakes()
    for name in dict.fromkeys(names):
        with mistakes.gathering():
            require_known(name, [*annual_map.groups, *fleets], "group" + " or fleet" * bool(fleets))
            if names.count(name) > 1:
                raise InputError(f"{name} is named twice")
            if name in fleets:
                continue
            if name not in dynamic or np.any(model.groups[name].get("forced_biomass")):
                raise InputError(
                    f"{name} has no yield curve: its biomass is given, or it is part of another "
                    f"group; choose from {listing(each for each in dynamic if each != name)}"
                )
            if field := _fixed_catch(model, name):
                raise InputError(
                    f"{name} has a fixed catch; remove it with --set {name}.{field}=none, or from "
                    "the scenario"
                )
            if Address(name, "fishing").value(model) is None:
                raise NotApplicable(f"{name} has no fishing rate, so it has no yield curve")
    mistakes.raise_any()


def _fixed_catch(model: Model, name: str) -> str | None:
    group = model.groups[name]
    if group.get("catch") is not None:
        return "catch"
    return "extra_catch" if np.any(group.get("extra_catch")) else None


def _whole_rate(model: Model, name: str) -> Value:
    extra = model.groups[name].get("extra_fishing") or 0.0
    rate = np.add(Address(name, "fishing").value(model), extra)
    return tuple(rate.tolist()) if rate.ndim else float(rate)


def _followers(model: Model, groups: list[str]) -> dict[str, list[str]]:
    """A fished stage that is not chosen follows the oldest of its species that is."""
    oldest = {
        model.groups[name].get("species"): name
        for name in sorted(groups, key=lambda name: model.groups[name].get("first_age") or 0)
    }
    followers: dict[str, list[str]] = {name: [] for name in groups}
    for name, group in model.groups.items():
        species = group.get("species")
        if species is None or species not in oldest or name in groups or _fixed_catch(model, name):
            continue
        if np.any(_whole_rate(model, name)) and np.any(_whole_rate(model, oldest[species])):
            followers[oldest[species]].append(name)
    return followers


def _control(model: Model, field: str, owners: list[str], output: str, row: int) -> Control:
    """A rate that differs by month keeps its pattern, and is given by its mean."""
    entries = [
        each
        for each in model.entries().values()
        if each.address.field == field and each.address.owner in owners
    ]
    own = [each for each in entries if each.address.owner == owners[0]]
    rate = float(np.mean([each.value for each in own]))
    multiples = {each.name: each.value / rate if rate else 1.0 for each in entries}
    unit = EFFORT_UNIT if field == "effort" else own[0].unit
    return Control(owners[0], rate, unit, multiples, output, row)


def _group(model: Model, annual_map: AnnualMap, name: str, followers: list[str]) -> Target:
    control = _control(model, "fishing", [name, *followers], "catch", annual_map.groups.index(name))
    return Target(control, (name,), tuple(followers))


def _fleet(model: Model, name: str) -> Target:
    stocks = tuple(
        stock
        for stock, group in model.groups.items()
        if group.get("landings").get(name) and group.get("fishing") is group.get("catch") is None
    )
    if not stocks:
        raise InputError(
            f"{name} has no yield curve: it lands nothing, or only groups that have a `fishing` "
            "or `catch` of their own"
        )
    control = _control(
        model, "effort", [name], "fleet_landings", list(model.parts("fleets")).index(name)
    )
    return Target(control, stocks)


def _notes(model: Model, rated: list[str], names: Sequence[str]) -> Iterator[str]:
    def hauled(field: str, fleets: Sequence[str]) -> list[str]:
        working = [name for name in fleets if np.any(model.parts("fleets")[name].effort)]
        return [
            name
            for name in rated
            if model.groups[name].get("fishing") is None
            and any(model.groups[name].get(field).get(fleet) for fleet in working)
        ]

    if discarded := hauled("discards", list(model.parts("fleets"))):
        yield (
            f"A group's own rate takes the place of the fleets, so the dead discards of "
            f"{listing(discarded)} are landed here, and feed no detritus."
        )
    if shared := hauled("landings", [name for name in names if name not in model.groups]):
        yield f"The fleets' landings leave out {listing(shared)}, whose own rate is chosen."
