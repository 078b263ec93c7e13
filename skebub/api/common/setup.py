"""The choices, beside the model itself, that decide which annual map is run."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

from skebub.base.errors import require_between, require_known
from skebub.solvers.diets.feeding import DEFAULT_BAND, Feeding
from skebub.solvers.diets.market import DietRule
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.effects import LOGISTIC, REGULATION
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.model_cache import for_last_model


@dataclass(frozen=True)
class Setup:
    regulated: bool = True
    feeding: str = "logistic"
    band: float = DEFAULT_BAND

    def __post_init__(self) -> None:
        require_between("band", self.band, 0, 1)

    @property
    def off(self) -> set[str]:
        """What it does without, of all that `Model.only_with` can name."""
        kept = {REGULATION: self.regulated, LOGISTIC: self.feeding == "logistic"}
        return {name for name in kept if not kept[name]}

    def notes(self) -> list[str]:
        if self.band == DEFAULT_BAND or self.feeding == "bounded":
            return []
        return ["band: has no effect without bounded feeding."]

    def annual_map(self, model: Model) -> AnnualMap:
        annual_map = _plain_map(model, self.regulated)
        if self.feeding == "logistic":
            return annual_map
        model.require("diets")
        feeding = Feeding(annual_map)
        links = tuple(feeding.web.links)
        if links not in self._programs:
            self._programs[links] = feeding.rule(self.feeding, self.band)
        return feeding.map_with(self._programs[links])

    @functools.cached_property
    def _programs(self) -> dict[tuple[tuple[str, str], ...], DietRule]:
        """A scenario makes a new map for each change, but its program need be built only once."""
        return {}


def require_names(model: Model, names: Iterable[str], *, fleets: bool) -> None:
    """Each must be a group of the model's results, or else one of its fleets if those will do."""
    for name in names:
        annual_map = Setup().annual_map(model)
        others = annual_map.fleets if fleets else ()
        require_known(name, [*annual_map.groups, *others], "group or fleet" if others else "group")


@for_last_model
def _plain_map(model: Model, regulated: bool) -> AnnualMap:
    return model.annual_map(regulated=regulated)
