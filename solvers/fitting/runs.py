"""A run through the fitted years, with the exact derivatives of its outputs by the scores."""

import itertools
from typing import NamedTuple

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import NotApplicable, SolutionError
from skebub.solvers.equilibrium.root import find_root
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.schema.fit_record import Measure, Survey
from skebub.timestepper.uncertainty.trials import Trials


class Run(NamedTuple):
    outputs: dict[str, Vector]
    """By name: year × row. With slopes, only the headline outputs."""
    values: dict[Measure, Vector]
    """Year × group."""
    slopes: dict[Measure, Vector]
    """Year × group × score, if they were asked for."""


def measured(annual_map: AnnualMap) -> dict[Measure, str]:
    """The output that each kind of series is compared with, where the map has one."""
    known = annual_map.outputs
    outputs: dict[Measure, str] = {
        "biomass": "biomass_midyear" if "biomass_midyear" in known else "biomass",
        "catch": "catch",
    }
    return {measure: name for measure, name in outputs.items() if name in known}


class Runs:
    def __init__(self, trials: Trials, *, from_equilibrium: bool) -> None:
        self.trials, self._from_equilibrium = trials, from_equilibrium
        self._outputs = measured(trials.map)
        if from_equilibrium and len(trials.map.start) > MOST_FACTORISED:
            raise NotApplicable("a model of this size can be fitted only from its input")

    def place(self, survey: Survey) -> int:
        return self.trials.map.groups.index(survey.group)

    def run(self, scores: Vector, last_year: int, *, slopes: bool = False) -> Run:
        """No scores at all stand for the model as it was given. Values that overflow are left
        for the caller to find."""
        state, d_state = self._start(scores, slopes)
        count, years = last_year + 1 - self.trials.years.start, []
        shape = count, len(self.trials.map.groups), len(scores)
        derivatives = {measure: np.zeros(shape) for measure in self._outputs if slopes}
        live = np.zeros(len(scores), bool)  # a score of a later year is not carried until then
        for row, trial in enumerate(itertools.islice(self.trials.by_year(scores), count)):
            if slopes:
                moves = trial.slopes()
                live |= moves.any(axis=0) | d_state.any(axis=0)
                directions = trial.kept[:, None] * d_state[:, live]
                year = trial.map.tangent(
                    trial.kept * state, directions, trial.names, moves[:, live]
                )
                state, d_state[:, live] = year.state, year.d_state
                years.append(year.outputs)
                for measure, name in self._outputs.items():
                    derivatives[measure][row][:, live] = year.d_outputs[name]
            else:
                plain = trial.map.run(trial.kept * state, 1)
                state = plain.state
                years.append({name: table[0] for name, table in plain.annual.items()})
        outputs = {name: np.array([each[name] for each in years]) for name in years[0]}
        return Run(outputs, {m: outputs[name] for m, name in self._outputs.items()}, derivatives)

    def _start(self, scores: Vector, slopes: bool) -> tuple[Vector, Vector]:
        (annual_map, names, moves, _), state, d_state = self.trials.first(scores)
        if not self._from_equilibrium:
            return state, d_state + (annual_map.start_derivative(names) @ moves() if slopes else 0)
        root = find_root(annual_map)
        if not root.status.is_equilibrium:
            raise SolutionError(f"There is no equilibrium to start from. {root.message}")
        if slopes:  # by the implicit function theorem
            push = annual_map.tangent(root.state, 0 * d_state, names, moves()).d_state
            d_state[:] = np.linalg.solve(np.eye(len(state)) - annual_map.jacobian(root.state), push)
        return root.state, d_state
