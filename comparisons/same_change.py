"""One change, put to each of several models so that it means the same in all."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from skebub.base.arrays import Vector, quotient
from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.scenarios.scenario import Change, Scenario, Season, Series
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address, resolve

_COMMON = ("fishing", "effort", "catch", "season")
"""What every family means the same by."""


def scenarios_for(
    models: Sequence[Model], plan: Scenario, years: range
) -> tuple[list[Scenario], list[str]]:
    """A scenario for each model, and what the user should know of how they were made."""
    families = list(dict.fromkeys(each.family for each in models))
    if len(families) > 1:
        _require_common(plan, listing(families))
    plans = [_through_fleets(each, plan, years) if each.can("web") else plan for each in models]
    efforts = _only(plan, effort=True)
    has_effort = all(each.can("web") or each.can("maps") for each in models)  # a subregion's
    if efforts.is_quiet or (has_effort and len(families) == 1):
        return plans, []
    keeper = next((each for each in models if each.can("web")), None)
    if keeper is None:
        raise InputError(
            "none of these models has fleets, so none has an `effort`; give a factor on `fishing`, "
            "or compare an Ecosim model with them"
        )
    factors = _fishing_factors(keeper, efforts, years)
    notes = [
        f"`effort` cannot reach {listing(spared)} in the {model.family} model, which has no "
        "fishing for them."
        for model in models
        if not model.can("web") and (spared := [g for g in factors if not _is_fished(model, g)])
    ]
    plans = [
        own if model.can("web") else _through_fishing(model, plan, factors, years)
        for model, own in zip(models, plans, strict=True)
    ]
    return plans, notes


def _field(change: Change) -> str:
    """Without its owner or its month."""
    steps = change.parameter.split(".")
    return steps[-2] if len(steps) > 1 and steps[-1].isdecimal() else steps[-1]


def _require_common(plan: Scenario, families: str) -> None:
    mistakes = Mistakes(plan.source)
    advice = "compare a change in `fishing`, `effort` or `catch`, or a cut"
    for change in (*plan.change, *plan.ramp):
        if _field(change) not in _COMMON:
            mistakes.add(f"{change.parameter} does not mean the same in {families}; {advice}")
        elif _field(change) == "fishing" and change.value:
            mistakes.add(
                f"{change.parameter}: give a factor, not a value, since the rates of {families} "
                "have different units"
            )
    for kind, cells in plan.series:
        if cells and kind not in _COMMON:
            mistakes.add(f"series.{kind} does not mean the same in {families}; {advice}")
    mistakes.raise_any()


def _only(plan: Scenario, *, effort: bool) -> Scenario:
    """The changes in effort, or all the rest."""
    parts: dict[str, object] = {
        kind: tuple(each for each in getattr(plan, kind) if (_field(each) == "effort") == effort)
        for kind in ("change", "ramp")
    }
    if effort:
        series = Series(effort=plan.series.effort)
        return Scenario(source=plan.source, series=series).model_copy(update=parts)
    return plan.model_copy(update=parts | {"series": plan.series.model_copy(update={"effort": ()})})


def _fishing_factors(model: Model, efforts: Scenario, years: range) -> dict[str, Vector]:
    """For each group that the change reaches, year × month: each fleet counts by its share of
    the group's catch."""
    timeline, balance = Timeline(model, efforts), mass_balance(model.food_web())
    fleets = [Address(name, "effort", section="fleets") for name in balance.web.fleets]

    def fishing(values: dict[Address, Any]) -> Vector:
        levels = [np.broadcast_to(values.get(each, each.value(model)), 12) for each in fleets]
        return np.asarray(balance.caught @ np.array(levels, float))

    before = fishing({})
    after = np.stack([fishing(timeline.values_in(year)) for year in years])
    factors = quotient(after, before, if_zero=1)
    by_group = zip(balance.web.groups, factors.swapaxes(0, 1), strict=True)
    return {group: table for group, table in by_group if (table != 1).any()}


def _is_fished(model: Model, group: str) -> bool:
    return group in model.groups and bool(model.groups[group].get("fishing"))


def _through_fishing(
    model: Model, plan: Scenario, factors: dict[str, Vector], years: range
) -> Scenario:
    changes, seasons = [], []
    for group in (each for each in factors if _is_fished(model, each)):
        by_year = zip(years, factors[group].tolist(), strict=True)
        for months, alike in itertools.groupby(by_year, lambda pair: pair[1]):
            span = [year for year, _ in alike]
            when = {"year": span[0], "until": span[-1]}
            if len(set(months)) > 1:
                weights = np.multiply(model.groups[group].get("season") or 1, months).tolist()
                seasons.append(Season(group=group, weights=weights, **when))
            elif months[0] != 1:
                changes.append(Change(parameter=f"{group}.fishing", factor=months[0], **when))
    rest = _only(plan, effort=False)
    added = {"change": (*rest.change, *changes), "season": (*rest.season, *seasons)}
    return rest.model_copy(update=added)


def _through_fleets(model: Model, plan: Scenario, years: range) -> Scenario:
    """Ecosim's `fishing` takes the fleets' place, which would undo a change in their effort and
    land what they discard. A factor on a group's `season` multiplies whatever they do."""

    def is_scaling(change: Change) -> bool:
        return _field(change) == "fishing" and not change.value

    def rewritten(rewrite: Callable[[Change], list[Change]]) -> Scenario:
        kinds = {
            kind: tuple(
                new
                for old in getattr(plan, kind)
                for new in (rewrite(old) if is_scaling(old) else [old])
            )
            for kind in ("change", "ramp")
        }
        return plan.model_copy(update=kinds)

    def scaled(change: Change) -> list[Change]:
        places = [
            each if each.owner in own else each._replace(field="season")
            for each in resolve(model, change.parameter)
            if each.owner in own | hauled
        ]
        factor = {"factor": change.factor or 0.0, "value": None}
        return [
            change.model_copy(
                update={"parameter": str(each), **({} if each.owner in own else factor)}
            )
            for each in places
        ] or [change]

    try:
        Timeline(model, plan)
        rest = Timeline(model, rewritten(lambda _: []))
    except InputError:
        return plan  # its run will say what is wrong, and of which model
    given = {each for year in years for each in rest.values_in(year)}
    own = {
        name
        for name, group in model.groups.items()
        for field in ("fishing", "catch")
        if group.get(field) is not None or Address(name, field) in given
    }
    balance = mass_balance(model.food_web())
    hauled = set(itertools.compress(balance.web.groups, balance.catch > 0))
    return rewritten(scaled)
