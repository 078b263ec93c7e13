"""The linear program in CVXPY, and this project's two cures for its diets."""

import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError
from skebub.solvers.diets.market import DietRule, Market, Web
from skebub.solvers.diets.program import HIGHS_OPTIONS, LinearProgram

_CLARABEL_OPTIONS = {"tol_feas": 1e-11, "tol_gap_abs": 1e-12, "tol_gap_rel": 1e-12}
_TOTAL_TOLERANCE, _SLACK = 1e-7, 1e-10


class CvxpyProgram(LinearProgram):
    """With a band, no diet share may be more than that above the input diet."""

    def __init__(self, web: Web, band: float | None = None) -> None:
        super().__init__(web)
        self._band = band
        self._flows = cp.Variable(len(web.prey), nonneg=True)
        self._limits = cp.Parameter(2 * len(web.groups))
        self._ceilings = cp.Parameter(len(web.prey))
        constraints = [web.incidence() @ self._flows <= self._limits]
        if band is not None:
            constraints.append(self._flows <= self._ceilings)
        self._problem = cp.Problem(cp.Maximize(self.weights @ self._flows), constraints)

    def _solve(self, limits: Vector, market: Market) -> Vector:
        self._limits.value = limits
        if self._band is not None:
            self._ceilings.value = limits[market.web.predator] * (market.share + self._band)
        # CVXPY starts cold by its own switch, and its older releases cannot pass on HiGHS's.
        options = {name: each for name, each in HIGHS_OPTIONS.items() if name != "use_warm_start"}
        _solve(self._problem, cp.HIGHS, highs_options=options)
        return np.asarray(self._flows.value)


class CautiousProgram(DietRule):
    """The linear program's total, with the least Σ (flow − wanted)² / wanted.

    The total is held through the bottleneck, which says who must be fed in full and which prey
    eaten in full. One equation for the total would let a small group vanish into the tolerance.
    """

    def __init__(self, web: Web) -> None:
        self._linear = CvxpyProgram(web)
        links, rows = len(web.prey), 2 * len(web.groups)
        self._ratio = cp.Variable(links, nonneg=True)  # a flow, in a unit of its own
        self._cost, self._target = cp.Parameter(links), cp.Parameter(links)
        self._by_predator, self._by_prey = cp.Parameter(links), cp.Parameter(links)
        self._least = cp.Parameter(rows)
        of_predator, of_prey = (web.incidence()[half, :] for half in np.split(np.arange(rows), 2))
        filled = cp.hstack(
            [
                of_predator @ cp.multiply(self._by_predator, self._ratio),
                of_prey @ cp.multiply(self._by_prey, self._ratio),
            ]
        )
        self._problem = cp.Problem(
            cp.Minimize(cp.sum_squares(cp.multiply(self._cost, self._ratio) - self._target)),
            [filled <= 1, filled >= self._least],
        )

    def allocate(self, market: Market) -> Vector:
        web, wanted = market.web, market.wanted
        if (web.by_prey(wanted) <= market.allowance).all():
            return wanted
        optimum = self._linear.allocate(market)
        hungry, scarce = market.bottleneck(optimum)
        allowance = market.allowance[web.prey]
        # At the optimum, scarce prey go only to those who could eat more.
        usable = (wanted > 0) & (allowance > 0) & (hungry[web.predator] | ~scarce[web.prey])
        # Units in which a collapsed group's numbers are no smaller than any other's.
        unit = np.minimum(wanted, allowance) * usable

        def over(amount: Vector) -> Vector:
            ratio: Vector = np.divide(unit, amount, out=np.zeros_like(unit), where=usable)
            return ratio

        self._target.value = np.sqrt(wanted / wanted.sum())
        self._cost.value = self._target.value * np.where(usable, over(wanted), 1.0)
        self._by_predator.value = over(market.need[web.predator])
        self._by_prey.value = over(allowance)
        # No row need be fuller than the linear program left it, so a solution always exists.
        limits = np.concatenate([market.need, market.allowance])
        full = np.concatenate([~hungry, scarce]) & (limits > 0)
        reached = np.asarray(web.incidence() @ (optimum * usable))
        self._least.value = (
            np.divide(reached, limits, out=-np.ones_like(limits), where=full) - _SLACK
        )
        _solve(self._problem, cp.CLARABEL, **_CLARABEL_OPTIONS)
        flows = market.feasible(unit * self._ratio.value)
        if flows.sum() < (1 - _TOTAL_TOLERANCE) * optimum.sum():
            raise SolutionError("Clarabel fell short of the linear program's total")
        return flows


def _solve(problem: Any, solver: str, **options: Any) -> None:
    try:
        with warnings.catch_warnings():
            # "Inaccurate" means short of our own strict tolerances; the total is checked after.
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=solver, warm_start=False, **options)
    except cp.SolverError as error:
        raise SolutionError(str(error)) from None
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolutionError(f"{solver} ended with the status {problem.status}")
