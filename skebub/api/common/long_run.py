"""A scenario as an equilibrium meets it: only what holds for good counts."""

from dataclasses import dataclass

from skebub.api.common.inputs import ScenarioLike, as_scenario
from skebub.base.errors import listing, placing
from skebub.timestepper.scenarios.scenario import Scenario, Series
from skebub.timestepper.scenarios.timeline import Timeline
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Value


@dataclass(frozen=True)
class LongRun:
    scenario: Scenario

    @classmethod
    def of(cls, given: ScenarioLike) -> "LongRun":
        return cls(as_scenario(given))

    def values(self, model: Model) -> dict[str, Value]:
        """What is in force after the last year that the scenario mentions."""
        lasting = self.scenario.model_copy(update={"years": None, "series": Series()})
        values = Timeline(model, lasting).values_in(lasting.last_year + 1)
        return {str(address): value for address, value in values.items()}

    def applied_to(self, model: Model) -> Model:
        if not (values := self.values(model)):
            return model
        with placing(self.scenario.source):
            return model.anchored().adjusted(values)

    def notes(self) -> list[str]:
        plan = self.scenario
        passing = [
            f"{kind}.{number}"
            for kind in ("change", "cut", "season", "catch")
            for number, event in enumerate(getattr(plan, kind), 1)
            if kind == "cut" or event.until is not None
        ] + [f"series.{kind}" for kind, cells in plan.series if cells]
        return [
            "An equilibrium takes from the scenario only what holds for good, so these entries "
            f"are left out: {listing(passing)}."
        ] * bool(passing)
