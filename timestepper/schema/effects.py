"""A change takes effect, or the user is told: the sentences that tell them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from skebub.base.errors import listing
from skebub.timestepper.schema.parameters import Address

if TYPE_CHECKING:
    from skebub.timestepper.schema.model import Model, Part

Doubt = tuple[Address, str]
"""A value, and what the user should know of it, to follow its name and a colon."""

REGULATION, LOGISTIC = "regulation", "logistic feeding"
"""What an analysis can be asked to do without."""

PREDATOR, CHOOSER = "a predator", "a predator that is not apex"
"""What a value can need, beside other fields. An apex predator takes its ration regardless."""

_RESCALED = "has no effect, as the diet is rescaled to sum to 1"
_LOSSES = {"fishing": "F", "mortality": "M"}
_HEAVY_LOSS = 0.15  # a month, so 1.8 a year: few real stocks bear as much


def doubts(model: Model, before: Model, asked: Mapping[Address, Any]) -> Iterator[Doubt]:
    """About the values that were asked for in making `model` from `before`."""
    for address, value in asked.items():
        old = address.value(before)
        if value is None or value == old:
            # Closing a fishery whose rate is 0 already still does not stop a fixed catch.
            doubt = replaced(model, address) if address.field == "fishing" else None
        elif address.is_share(model) and math.isclose(address.value(model), old):
            doubt = _RESCALED
        else:
            doubt = muted(model, address) or model.remark(address, before)
        if doubt:
            yield address, doubt


def during_run(
    before: Model, models: Sequence[Model], address: Address, off: Collection[str]
) -> Iterator[Doubt]:
    """About a value that a scenario changes, given the model of each period in which it does."""
    part = address.part(before)
    if address.field in part.at_start() or (REGULATION in off and address.field in part.targets()):
        advice = "set it in the model, or use a `cut`"
        yield address, f"only says where this run starts, so a scenario cannot change it; {advice}"
    elif all(muted(each, address) for each in models):
        yield address, str(muted(models[0], address))
    elif address.field in before.in_a_scenario:
        yield address, before.in_a_scenario[address.field]
    elif address.is_share(before) and all(address.value(each) == 1 for each in [before, *models]):
        yield address, _RESCALED
    else:
        changed = [each for each in models if address.value(each) != address.value(before)]
        found = [replaced(each, address) for each in models]
        found += [each.remark(address, before) for each in changed]
        yield from ((address, doubt) for doubt in found if doubt)


def unheeded(model: Model, addresses: Iterable[Address], off: Collection[str]) -> list[Doubt]:
    """Those of some values that belong to something that is turned `off`."""
    owners = ((each, model.only_with.get(each.field)) for each in addresses)
    return [(each, f"has no effect without {owner}") for each, owner in owners if owner in off]


def at_equilibrium(model: Model, off: Collection[str]) -> list[str]:
    """About the user's changes, in an analysis that runs no years from the start."""
    starts = (each for each in model.edits if each.field in each.part(model).at_start())
    doubt = "only says where a run starts, or the search for this equilibrium"
    return sentences([*unheeded(model, model.edits, off), *((each, doubt) for each in starts)])


def muted(model: Model, address: Address) -> str | None:
    """Why a value has no effect, given the model's others. A replaced formula may read any."""
    if model.replacements:
        return None
    needs = model.needs.get(address.field, ())
    if needs and not any(model.has(address.part(model), each) for each in needs):
        lacking = " or ".join(f"`{each}`" if each.isidentifier() else each for each in needs)
        later = ", in the model or from a scenario or a series" if "catch" in needs else ""
        return f"has no effect without {lacking}{later}"
    return replaced(model, address)


def replaced(model: Model, address: Address) -> str | None:
    for other in model.replaced_by.get(address.field, ()):
        if address.part(model).get(other) is not None:
            return f"has no effect while the group has `{other}`, which overrides it"
    return None


def annual_looking(model: Model, address: Address, rate: Any) -> Iterator[Doubt]:
    """Fisheries give F and M by the year, and most of the reports by the month."""
    letter = _LOSSES.get(address.field)
    if not letter or rate is None or address.traits(model).unit != "per month":
        return
    if rate >= _HEAVY_LOSS and (letter == "F" or _outruns_growth(address.part(model), rate)):
        hint = f"{rate:g} is a rate per month, so {letter} = {12 * rate:.3g} per year"
        yield address, f"{hint}; for {letter} = {rate:g} per year, give {rate / 12:.3g}"


def annual_looking_in_file(model: Model) -> Iterator[Doubt]:
    """A file's high rates may be those of a balanced web, so only the unbearable are doubted."""
    for name, group in model.groups.items():
        for field in _LOSSES:
            if isinstance(rate := group.get(field), float) and _outruns_growth(group, rate):
                yield from annual_looking(model, Address(name, field), rate)


def _outruns_growth(part: Part, rate: float) -> bool:
    return part.get("kind") == "dynamic" and bool(rate > np.mean(part.get("growth") or 0.0))


def sentences(found: Iterable[Doubt]) -> list[str]:
    """One for each kind of doubt."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for address, doubt in found:
        names[doubt][str(address)] = None
    return [f"{listing(each, most=4)}: {doubt}." for doubt, each in names.items()]
