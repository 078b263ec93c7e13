"""Does the report's relaxation reach an equilibrium?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.inputs import ModelLike, as_model
from skebub.api.common.result import Result, readable
from skebub.base import limits
from skebub.base.errors import InputError, listing, require_between, require_known, sentence
from skebub.comparisons.convergence import (
    RelaxationTrial,
    Trial,
    spread_schedule,
    try_relaxation,
    try_root,
    try_simulation,
)
from skebub.solvers.equilibrium.census import Census, take_census
from skebub.solvers.equilibrium.relaxation import EQUILIBRIUM_CHANGE
from skebub.solvers.equilibrium.solution import Solution, Status
from skebub.solvers.equilibrium.stability import DENSE_LIMIT
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIGNS = {"read": -1, "printed": 1}
_ROUNDING = 1e-9
_SMALL_STATE = 100
_SHOWN_ROOTS = 12


def convergence(
    model: ModelLike,
    *,
    iterations: int | None = None,
    aga: Sequence[float] | None = None,
    sign: str = "read",
    anchor_month: int = 1,
    tolerance: float = EQUILIBRIUM_CHANGE,
    regulated: bool = True,
    starts: int | None = None,
    seed: int = 0,
) -> Convergence:
    """Run the report's relaxation, the root-finder and plain simulation, and compare them.

    Args:
        iterations: Of the relaxation. By default, as many as the report makes.
        aga: Values of AGA, spread evenly over the iterations. By default, the report's schedule.
        sign: Of the relaxation's correction: `read` is minus, and `printed` is plus.
        anchor_month: The month whose end the relaxation is anchored on.
        tolerance: The annual change, as a fraction, under which its end is an equilibrium.
        regulated: Which map the root-finder and the simulation work on. The relaxation always
            works on the report's own.
        starts: How many wide starts to search for other roots from; 0 skips that search. By
            default 100, or fewer for a large model.
    """
    model = as_model(model)
    require_known(sign, _SIGNS, "sign")
    require_between("anchor_month", anchor_month, 1, 12)
    require_between("tolerance", tolerance, 1e-12, 1)
    require_between("seed", seed, 0, 2**63)
    for value in aga or ():
        require_between("aga", value, 0.01, 1000)
    annual_map = model.annual_map(regulated=regulated)
    size = len(annual_map.start)
    if starts is None:
        starts = 100 if size <= _SMALL_STATE else 20 if size <= DENSE_LIMIT else 0
    require_between("starts", starts, 0, 100_000)

    relaxed, remark = None, ""
    try:
        relaxation = model.relaxation(sign=_SIGNS[sign], anchor_month=anchor_month)
    except InputError as error:
        if iterations is not None or aga or sign != "read" or anchor_month != 1:
            raise
        remark = sentence(error)
    else:
        iterations = relaxation.iterations if iterations is None else iterations
        require_between("iterations", iterations, 1, limits.YEARS)
        schedule = spread_schedule(aga, iterations) if aga else relaxation.schedule
        relaxed = try_relaxation(relaxation, iterations, schedule, tolerance)
    trials = {"relaxation": relaxed.trial} if relaxed else {}
    trials["root"] = try_root(annual_map)
    trials["simulation"] = try_simulation(annual_map, 2000 if size <= DENSE_LIMIT else 200)
    census = take_census(annual_map, starts, seed) if starts else None
    return Convergence(model, annual_map, trials, relaxed, census, tolerance, remark)


@dataclass(frozen=True, repr=False, eq=False)
class Convergence(Result):
    model: Model
    _map: AnnualMap
    _trials: dict[str, Trial]
    _relaxed: RelaxationTrial | None
    _census: Census | None
    _tolerance: float
    _remark: str

    @property
    def title(self) -> str:
        return f"Ways to an equilibrium: {self.model.label}"

    @property
    def starts_on_the_answer(self) -> bool:
        """The input is an equilibrium of the map that is relaxed, as in an imported web."""
        return self._relaxed is not None and self._relaxed.trial.errors[0] < _ROUNDING

    def findings(self) -> list[str]:
        lines = self._on_relaxation(self._relaxed) if self._relaxed else [self._remark]
        for method, name in (("root", "Root-finding"), ("simulation", "Simulation")):
            solution = self._trials[method].solution
            lines.append(f"{name}, after {solution.iterations:,} iterations: {solution.message}")
        if self._census:
            census = self._census
            lines.append(
                f"Distinct roots found: {len(census.roots)}, by {sum(census.hits)} searches; "
                f"{census.failed} more failed."
            )
            tipping = [
                f"{root.groups[0]} at {self._biomass(root)[root.groups[0]]:.6g}"
                for root, _ in self._roots()
                if root.status is Status.TIPPING_POINT
            ]
            if tipping:
                lines.append(f"Tipping points, in {self.model.unit}: {listing(tipping)}.")
        return lines

    def _on_relaxation(self, relaxed: RelaxationTrial) -> list[str]:
        end = relaxed.end
        lines = [end.solution.message]
        if end.solution.status.is_equilibrium:
            lines = [
                f"The relaxation's end is an equilibrium: its last step is {end.last_step:.2%}, "
                f"and its annual change of {end.annual_change:.2%} is under the tolerance of "
                f"{100 * self._tolerance:g}%."
            ]
        if self.starts_on_the_answer:
            lines = [self._on_rounding(relaxed)]
        if relaxed.predicted_rate is None:
            return [
                *lines,
                "No root of the map that it relaxes was found, so no rate is predicted.",
            ]
        predicted, observed = readable(relaxed.predicted_rate), readable(relaxed.observed_rate)
        return [
            *lines,
            f"Its Jacobian at the root predicts that each step is {predicted} times the last "
            f"(under 1 converges); its last steps show {observed}.",
        ]

    def _on_rounding(self, relaxed: RelaxationTrial) -> str:
        errors, end = relaxed.trial.errors, relaxed.end.solution
        opening = (
            "The relaxation starts on the answer: the input is an equilibrium already, which a "
            f"year changes by only {errors[0]:.0e}."
        )
        if end.status.is_equilibrium and errors[-1] < _ROUNDING:
            return f"{opening} It stays there."
        outcome = (
            f"it breaks down in iteration {end.iterations}"
            if end.status in (Status.DIVERGENCE, Status.COLLAPSE)
            else f"it is {errors[-1]:.2g} after {end.iterations} iterations"
        )
        return (
            f"{opening} Iterating only amplifies that rounding error, until {outcome}. That is a "
            "fault of the method, not of the web."
        )

    def warnings(self) -> list[str]:
        return list(self.model.caveats)

    def tables(self) -> dict[str, pd.DataFrame]:
        methods = pd.DataFrame(
            {
                "Ends": [each.solution.status.value for each in self._trials.values()],
                "Error": [each.solution.residual for each in self._trials.values()],
                "Iterations": [each.solution.iterations for each in self._trials.values()],
                "Years run": [each.years for each in self._trials.values()],
                "Jacobians": [each.tangents for each in self._trials.values()],
                "ms": [round(1000 * each.seconds, 1) for each in self._trials.values()],
            },
            pd.Index(self._trials, name="method"),
        )
        ends = {"reference": self._map.reference}
        ends |= {name: t.biomass for name, t in self._trials.items() if t.biomass is not None}
        where = pd.DataFrame(ends, pd.Index(self._map.groups, name="group"))[self._map.dynamic]
        tables = {"Methods": methods, f"Where each ends, in {self.model.unit}": where}
        if roots := self._roots():
            rows = [
                {
                    "Kind": root.status.value,
                    "Of": listing(root.groups, most=3) or "-",
                    f"Biomass, {self.model.unit}": (
                        self._biomass(root)[root.groups[0]] if root.groups else float("nan")
                    ),
                    "Spectral radius": root.spectral_radius,
                    "Searches": hits,
                }
                for root, hits in roots[:_SHOWN_ROOTS]
            ]
            more = f" (the first {_SHOWN_ROOTS} of {len(roots)})" * (len(roots) > _SHOWN_ROOTS)
            tables[f"Distinct roots{more}"] = pd.DataFrame(rows)
        return tables

    def to_frame(self) -> pd.DataFrame:
        rows = [(m, i, e) for m, each in self._trials.items() for i, e in enumerate(each.errors)]
        return pd.DataFrame(rows, columns=["method", "iteration", "error"])

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"relaxation": None}
        for method, trial in self._trials.items():
            biomass = None if trial.biomass is None else trial.biomass.tolist()
            content[method] = {
                "status": trial.solution.status.value,
                "is_equilibrium": trial.solution.status.is_equilibrium,
                "iterations": trial.solution.iterations,
                "evaluations": trial.years,
                "jacobians": trial.tangents,
                "seconds": trial.seconds,
                "errors": trial.errors,
                "biomass": biomass and dict(zip(self._map.groups, biomass, strict=True)),
            }
        if relaxed := self._relaxed:
            arrived = relaxed.end.solution.status.is_equilibrium
            content["relaxation"] |= {
                "verdict": "an equilibrium" if arrived else "not an equilibrium",
                "last_step": relaxed.end.last_step,
                "annual_change": relaxed.end.annual_change,
                "tolerance": self._tolerance,
                "steps": relaxed.steps,
                "has_root": relaxed.has_root,
                "observed_rate": relaxed.observed_rate,
                "predicted_rate": relaxed.predicted_rate,
            }
        content["roots"] = [
            {
                "status": root.status.value,
                "groups": root.groups,
                "spectral_radius": root.spectral_radius,
                "residual": root.residual,
                "searches": hits,
                "biomass": self._biomass(root),
            }
            for root, hits in self._roots()
        ]
        return content | {"failed_searches": self._census.failed if self._census else 0}

    def plot(self) -> Figure:
        from skebub.plots.convergence import plot_convergence

        errors = {method: trial.errors for method, trial in self._trials.items()}
        if self._relaxed is None:
            return plot_convergence(self.title, errors)
        stocks = pd.DataFrame(self._relaxed.stocks, columns=self._map.names(self._map.dynamic))
        return plot_convergence(self.title, errors, self._relaxed.steps, stocks)

    def _biomass(self, root: Solution) -> dict[str, float]:
        values = self._map.annual_biomass(root.state).tolist()
        return dict(zip(self._map.groups, values, strict=True))

    def _roots(self) -> list[tuple[Solution, int]]:
        found = zip(self._census.roots, self._census.hits, strict=True) if self._census else ()
        return sorted(found, key=lambda pair: (list(Status).index(pair[0].status), -pair[1]))
