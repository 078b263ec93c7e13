"""The outcome of a search for equilibrium, as findings, a table and a picture."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.rates import regulation_share, regulation_warnings, shortfall_warnings
from skebub.api.common.result import Result
from skebub.api.common.setup import Setup
from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.comparisons.year_table import HEADINGS, year_table
from skebub.solvers.equilibrium.solution import Solution, Status, year_from
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema import effects
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

METHODS = {
    "root": "root-finding",
    "relaxation": "relaxation",
    "simulation": "simulation",
    "linear": "a linear solve",
}
_APPROACH_YEARS = 20

_ADVICE = {
    Status.COLLAPSE: "Losses outrun growth: lower the fishing or predation on it. "
    "`skebub yield` shows how much fishing a group can bear.",
    Status.INFEASIBLE: "No biomass grows enough to feed its predators: raise the growth rates "
    "or lower the rations. With nothing prescribed to eat them, all biomasses are zero.",
    Status.CYCLE: "`skebub run --plot` shows the cycle. With logistic feeding, `--method root` "
    "seeks the unstable root inside it.",
    Status.DIVERGENCE: "Growth outruns all losses: check the growth and mortality rates.",
    Status.NOT_CONVERGED: "`skebub run --plot` shows where the model goes.",
}
_RELAXATION_ADVICE = "`--method root` solves for the equilibrium; `skebub convergence` compares."


@dataclass(frozen=True, repr=False, eq=False)
class Equilibrium(Result):
    """The outcome of a search for equilibrium."""

    model: Model
    method: str
    _setup: Setup
    annual_map: AnnualMap
    _solution: Solution

    @property
    def state(self) -> Vector:
        """The whole state as the year starts, in the order of `annual_map.layout`."""
        self._require_year()
        return self._solution.state

    @property
    def status(self) -> str:
        """`stable`, `unstable`, `tipping point`, `collapse`, `infeasible`, `cycle`,
        `divergence` or `not converged`."""
        return self._solution.status.value

    @property
    def converged(self) -> bool:
        """Whether this is an equilibrium, stable or not. Only an Ecosim model has equilibria
        without some of its groups: see `lost`."""
        return self._solution.status.is_equilibrium

    @property
    def stable(self) -> bool:
        return self._solution.status is Status.STABLE

    @property
    def residual(self) -> float:
        """The largest change over one more year: in logarithms for biomass."""
        return self._solution.residual

    @property
    def iterations(self) -> int:
        return self._solution.iterations

    @property
    def spectral_radius(self) -> float | None:
        """The factor by which the slowest disturbance grows in a year. Under 1 is stable."""
        return self._solution.spectral_radius

    @property
    def lost(self) -> list[str]:
        """The groups that are extinct, or that a collapse is of."""
        solution = self._solution
        return list(solution.groups if solution.status is Status.COLLAPSE else solution.lost)

    @functools.cached_property
    def biomass(self) -> dict[str, float]:
        """Each group's annual mean. A relaxation gives its last year, equilibrium or not."""
        values = self._year["biomass"].tolist()
        return dict(zip(self.annual_map.groups, values, strict=True)) | dict.fromkeys(
            self.lost, 0.0
        )

    @property
    def succeeded(self) -> bool:
        return self.converged

    @property
    def title(self) -> str:
        what = "Equilibrium" if self.converged else "No equilibrium"
        return f"{what} by {METHODS[self.method]}: {self.model.label}"

    def findings(self) -> list[str]:
        figures = f"Residual {self.residual:.2g} after {self.iterations} iterations"
        if self.spectral_radius is not None:
            figures += f"; spectral radius {self.spectral_radius:.4f}"
        lines = [self._solution.message, f"{figures}."]
        if not self.annual_map.smooth:
            lines.append(
                f"With {self._setup.feeding} feeding the year has no derivative, so the search was "
                "by simulation."
            )
        if self.converged:
            return [*lines, self._furthest()]
        if self.method == "relaxation":
            return [*lines, _RELAXATION_ADVICE]
        if not self._setup.regulated:
            return [*lines, self.model.unregulated_advice]
        return [*lines, _ADVICE[self._solution.status]]

    def headline(self) -> list[str]:
        return [self._solution.message, *([self._furthest()] if self.converged else [])]

    def warnings(self) -> list[str]:
        idle = effects.at_equilibrium(self.model, self._setup.off)
        lines = [*self.model.caveats, *self._setup.notes(), *idle]
        annual_map = self.annual_map
        if self.converged:
            lines += year_warnings(self)
        if self.stable and self.method == "root":
            lowest = annual_map.run(annual_map.start, _APPROACH_YEARS).annual["biomass"].min(axis=0)
            low = annual_map.collapsed(self._year["biomass"])
            if gone := [group for group in annual_map.collapsed(lowest) if group not in low]:
                lines.append(
                    f"A run from the input biomass does not reach this equilibrium, but has a "
                    f"collapse of {listing(gone)}. It can be approached by slower change."
                )
        return lines

    def tables(self) -> dict[str, pd.DataFrame]:
        if not self._has_year:
            return {}
        year = "The equilibrium year" if self.converged else "The relaxation's last year"
        table = self.to_frame()
        rounded = table.round({name: 2 for name in table if name != "biomass"})
        return {f"{year}, with biomass in {self.model.unit}": rounded.rename(columns=HEADINGS)}

    def to_frame(self) -> pd.DataFrame:
        table = year_table(self.annual_map, self.state)
        table.loc[self.lost] = [0.0] + [math.nan] * (table.shape[1] - 1)
        return table

    def to_dataset(self) -> xr.Dataset:
        """The equilibrium year month by month, as `simulate` would give it."""
        from skebub.api.common.datasets import run_dataset

        year = self.annual_map.run(self.state, 1, monthly=True)
        mean = year.annual["biomass"][0]
        dataset = run_dataset(self.model, self.annual_map, year, mean, self._setup)
        if self.model.can("maps"):
            from skebub.api.common.grid_datasets import with_biomass_maps

            dataset = with_biomass_maps(dataset, self.model, self.annual_map, self.state)
        return dataset.assign_attrs(status=self.status)

    def to_dict(self) -> dict[str, Any]:
        return {
            "converged": self.converged,
            "status": self.status,
            "stable": self.stable,
            "method": self.method,
            "residual": self.residual,
            "iterations": self.iterations,
            "spectral_radius": self.spectral_radius,
            "message": " ".join(self.findings()),
            "unit": self.model.unit,
            "biomass": self.biomass if self._has_year else None,
            "lost": self.lost,
            "table": self.to_frame().to_dict("index") if self._has_year else None,
        }

    def plot(self) -> Figure:
        from skebub.plots.equilibrium import plot_equilibrium

        return plot_equilibrium(self.title, self._beside_reference(), self.model.unit)

    def is_root_of(self, model: Model, setup: Setup) -> bool:
        is_same = self.model is model and self._setup == setup
        return is_same and self.method == "root" and self.converged

    def _beside_reference(self) -> pd.DataFrame:
        table = pd.DataFrame({"found": self.biomass}).assign(reference=self.annual_map.reference)
        return table[self.annual_map.dynamic]

    def _furthest(self) -> str:
        table = self._beside_reference().drop(index=self.lost)
        if self.lost and table.empty:
            return "No group is left."
        gaps = table["found"] / table["reference"] - 1
        reference = "biomass in the balanced web" if self.model.can("web") else "reference biomass"
        if not gaps.abs().max() >= 5e-4:
            return f"Every {'other ' * bool(self.lost)}group is at its {reference}."
        group = gaps.abs().idxmax()
        opening = "Of the rest, furthest" if self.lost else "Furthest"
        return f"{opening} from its {reference} is {group}, by {gaps[group]:+z.1%}."

    @functools.cached_property
    def _year(self) -> dict[str, Vector]:
        return year_from(self.annual_map, self.state)

    @property
    def _has_year(self) -> bool:
        drifting = self.method == "relaxation" and self._solution.status is Status.NOT_CONVERGED
        return self.converged or drifting

    def _require_year(self) -> None:
        if not self._has_year:
            raise NoEquilibrium(self)


class NoEquilibrium(SolutionError):
    """A search found no equilibrium. `result` says how it ended."""

    def __init__(self, result: Equilibrium) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return " ".join(self.result.findings())


def year_warnings(found: Equilibrium) -> list[str]:
    """What any analysis that stands on this equilibrium should pass on."""
    year, groups = found._year, found.annual_map.groups
    return [
        *found.model.concerns(year),
        *shortfall_warnings(year, groups, found.model.unit, "Here"),
        *regulation_warnings(regulation_share(year, groups), "Here"),
    ]
