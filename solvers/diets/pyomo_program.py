"""The linear program in Pyomo."""

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError
from skebub.solvers.diets.market import Market, Web
from skebub.solvers.diets.program import HIGHS_OPTIONS, LinearProgram


class PyomoProgram(LinearProgram):
    def __init__(self, web: Web) -> None:
        super().__init__(web)
        sums = web.incidence()
        members = np.split(sums.indices, sums.indptr[1:-1])
        self._rows = [row for row, links in enumerate(members) if len(links)]

        model = self._model = pyo.ConcreteModel()
        model.flow = pyo.Var(range(len(web.prey)), domain=pyo.NonNegativeReals)
        model.limit = pyo.Param(self._rows, mutable=True, initialize=0.0)
        model.within_limit = pyo.Constraint(
            self._rows,
            rule=lambda m, row: sum(m.flow[link] for link in members[row]) <= m.limit[row],
        )
        model.food = pyo.Objective(
            expr=sum(
                weight * model.flow[link] for link, weight in enumerate(self.weights.tolist())
            ),
            sense=pyo.maximize,
        )

        self._solver = Highs(
            solver_options=HIGHS_OPTIONS,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        # Only the limits ever change, so Pyomo need not look for anything else.
        updates = self._solver.config.auto_updates
        for name in updates:
            updates[name] = name == "update_parameters"

    def _solve(self, limits: Vector, market: Market) -> Vector:
        for row in self._rows:
            self._model.limit[row] = float(limits[row])
        result = self._solver.solve(self._model)
        if result.termination_condition is not TerminationCondition.convergenceCriteriaSatisfied:
            raise SolutionError(f"HiGHS ended with {result.termination_condition.name}")
        result.solution_loader.load_vars()
        return np.array([flow.value for flow in self._model.flow.values()])
