"""One fit, from its evidence to its optimum."""

import logging
import time
from dataclasses import dataclass

import numpy as np

from skebub.api.fit.observations import Evidence
from skebub.base.errors import InputError, SolutionError
from skebub.base.progress import SECONDS_BETWEEN_NOTES
from skebub.solvers.fitting.runs import Runs
from skebub.solvers.fitting.search import Optimum, Point, Problem, search
from skebub.solvers.fitting.series import Series
from skebub.timestepper.schema.model import Model
from skebub.timestepper.uncertainty.freeing import Priors, freed
from skebub.timestepper.uncertainty.priors import Unknowns
from skebub.timestepper.uncertainty.trials import Trials

USUAL = "usual"
"""Stands in `free` for the parameters that the model's family usually fits."""
AS_GIVEN = np.empty(0)
"""In place of scores."""
_MOST_SLOPES = 2**27


@dataclass(frozen=True)
class Method:
    """What the user chose."""

    free: Priors
    yearly: Priors
    drift: float
    start: str


class Watch:
    """Says how a search is getting on, if it lasts long enough for anyone to wonder."""

    def __init__(self) -> None:
        self.task, self._noted = "Fitting", time.monotonic()

    def __call__(self, step: int, objective: float) -> None:
        if (now := time.monotonic()) - self._noted >= SECONDS_BETWEEN_NOTES:
            self._noted = now
            logging.getLogger("skebub").info(
                "%s: the objective is %.2f at step %d", self.task, objective, step
            )


class Fitting:
    def __init__(self, model: Model, evidence: Evidence, method: Method, ahead: int = 0) -> None:
        """Its runs can go `ahead` of the fitted years."""
        years = evidence.years
        self.method, self.unknowns = method, _unknowns(model, evidence, method)
        trials = Trials(self.unknowns, evidence.scenario, range(years.start, years.stop + ahead))
        self.runs = Runs(trials, from_equilibrium=method.start == "equilibrium")
        try:
            with np.errstate(all="ignore"):
                run = self.runs.run(AS_GIVEN, years[-1])
            empty = {
                name: [y for y in each.values if values[y - years.start] == 0]
                for name, each in evidence.surveys.items()
                for values in [run.values[each.measure][:, self.runs.place(each)]]
            }
            self.evidence = evidence.without("the model has none in that year", empty)
            self.evidence.require_surveys()
            series = {name: Series(s, method.drift) for name, s in self.evidence.surveys.items()}
            self.problem = Problem(self.runs, series, years[-1])
            self.before: Point = self.problem.judged(run, AS_GIVEN)
        except SolutionError as error:
            raise SolutionError(f"The model cannot be fitted as it stands. {error}") from None

    def solve(self, watch: Watch) -> Optimum:
        return search(self.problem, watch)


def _unknowns(model: Model, evidence: Evidence, method: Method) -> Unknowns:
    surveyed = {each.group for each in evidence.surveys.values() if each.measure == "biomass"}
    free: dict[str, float | str | None] = {}
    for name, prior in method.free.items():
        if name == USUAL and prior is not None:
            raise InputError(f"free {USUAL}: its parameters have their own priors; give it none")
        for each in model.usually_fitted(surveyed) if name == USUAL else [name]:
            free.pop(each, None)  # so that the later of two has the last word
            free[each] = prior
    unknowns = freed(model, free, method.yearly, evidence.years)
    if not unknowns.each:
        example = next((n for n in model.parameters if n.split(".")[0] in surveyed), "NAME")
        raise InputError(
            f"there is nothing to fit: name some of this {model.family} model's parameters, as in "
            f'--free "{example}"'
        )
    if len(unknowns) * max(len(unknowns), len(evidence.years) * len(model.groups)) > _MOST_SLOPES:
        raise InputError(f"{len(unknowns):,} parameters are too many to hold; free fewer")
    return unknowns
