"""A balanced web as a model of each family that `import` can make."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from skebub.base.errors import counted
from skebub.timestepper.food_web.mass_balance import MassBalance
from skebub.timestepper.food_web.to_ecosim import ecosim_data
from skebub.timestepper.food_web.to_skebub import map_web
from skebub.timestepper.food_web.web import FoodWeb
from skebub.timestepper.models import model_class
from skebub.timestepper.schema.model import Model

IMPORTED = "Imported from the Ecopath model"
"""How the notes of a converted model begin."""


class Converted(NamedTuple):
    model: Model
    summary: str
    changes: list[str]
    """What differs from the web, or had to be assumed."""


def _to_skebub(balance: MassBalance) -> Converted:
    groups, changes = map_web(balance)
    kinds = [group["kind"] for group in groups.values()]
    summary = (
        f"Its model has {kinds.count('dynamic')} dynamic and {kinds.count('forced')} forced "
        "groups, and holds still until something is changed."
    )
    model = _model("skebub-1983", balance.web, {"groups": groups}, changes)
    return Converted(model, summary, changes)


def _to_ecosim(balance: MassBalance) -> Converted:
    web, (data, changes) = balance.web, ecosim_data(balance)
    given = sum(len(group.get("vulnerability", ())) for group in data["groups"].values())
    summary = (
        f"Its Ecosim model has {counted(len(web.groups), 'group')}, "
        f"{counted(len(web.fleets), 'fleet')} and {len(web.species)} species with age classes. "
        + (
            f"The files give the vulnerability of {counted(given, 'link')}; any other is 2."
            if given
            else "Every vulnerability is 2, the usual first guess."
        )
    )
    return Converted(_model("ecosim", web, data, changes), summary, changes)


def _model(family: str, web: FoodWeb, data: Mapping[str, Any], changes: list[str]) -> Model:
    notes = "\n".join([f"{IMPORTED} {web.title}.", *changes])
    about = {"title": web.title, "notes": notes, "unit": web.unit}
    return model_class(family).from_dict(about | dict(data), web.title)


CONVERSIONS: dict[str, Callable[[MassBalance], Converted]] = {
    "skebub": _to_skebub,
    "ecosim": _to_ecosim,
}
