"""The choices, beside the model itself, that decide which annual map is run."""

from dataclasses import dataclass

from skebub.timestepper.annual_map import AnnualMap
from skebub.timestepper.errors import require_known
from skebub.timestepper.model import Model


@dataclass(frozen=True)
class Setup:
    regulated: bool = True
    feeding: str = "logistic"

    def annual_map(self, model: Model) -> AnnualMap:
        require_known(self.feeding, ["logistic"], "feeding method")
        return model.annual_map(regulated=self.regulated)
