"""What must change for the surveyed biomasses to be an equilibrium?"""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.result import Result
from skebub.files.models.models import write_model
from skebub.solvers.equilibrium.balance import find_balance
from skebub.solvers.equilibrium.root import find_root
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def balance(model: ModelLike) -> Balance:
    """Make each dynamic group's `biomass` the annual mean of an exact, unregulated equilibrium.

    A group that loses too much has its availability lowered, and one that grows too much has its
    mortality raised. If that is not enough, `SolutionError` names the groups at fault.
    """
    model = as_model(model)
    levers = model.levers()
    free = model.annual_map(regulated=False)
    rows = [free.groups.index(lever.group) for lever in levers]
    found = find_balance(free, levers, free.reference[rows])
    balanced = model.adjusted(found.values)

    regulated = balanced.annual_map()
    root = find_root(regulated)
    gap = None
    if root.status.is_equilibrium:
        gap = float(
            abs(regulated.annual_biomass(root.state)[rows] / free.reference[rows] - 1).max()
        )
    changes = {name: (free.parameters[name], value) for name, value in found.values.items()}
    return Balance(balanced, changes, found.residual, gap, root.status.value)


@dataclass(frozen=True, repr=False, eq=False)
class Balance(Result):
    model: Model
    """The balanced model."""
    changes: dict[str, tuple[float, float]]
    """By parameter: the old value and the new."""
    residual: float
    _regulated_gap: float | None
    _regulated_status: str

    @property
    def title(self) -> str:
        return f"Balanced: {self.model.label}"

    def findings(self) -> list[str]:
        changed = f"With {len(self.changes)} values changed" if self.changes else "As it stands"
        lines = [
            f"{changed}, the biomasses are an equilibrium of the unregulated map "
            f"(residual {self.residual:.2g})."
        ]
        if self._regulated_gap is not None:
            gap = 100 * self._regulated_gap
            lines.append(f"The regulated equilibrium is within {gap:.2g}% of them.")
        return lines

    def warnings(self) -> list[str]:
        if self._regulated_status == "stable":
            return []
        return [f"With regulation, the search for its equilibrium ends: {self._regulated_status}."]

    def tables(self) -> dict[str, pd.DataFrame]:
        units = [self.model.unit_of(name) or "-" for name in self.changes]
        return {"Changes": self.to_frame().assign(unit=units)} if self.changes else {}

    def to_frame(self) -> pd.DataFrame:
        names = pd.Index(list(self.changes), name="parameter")
        return pd.DataFrame(list(self.changes.values()), names, ["old", "new"], dtype=float)

    def to_dict(self) -> dict[str, Any]:
        return {
            "changes": self.to_frame().to_dict("index"),
            "residual": self.residual,
            "regulated_difference": self._regulated_gap,
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write the balanced model."""
        write_model(self.model, Path(path))

    def plot(self) -> Figure:
        from skebub.plots.bars import plot_bars

        table = self.to_frame()
        change = 100 * (table["new"] - table["old"]) / table[["old", "new"]].max(axis=1)
        return plot_bars(self.title, change, "Change (% of the larger of the old and new values)")
