"""Exact derivatives of a map's outputs by its parameters: at a root, or along a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import gmres

from skebub.base.arrays import Vector, quotient
from skebub.base.errors import SolutionError
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.krylov import residual_operator
from skebub.timestepper.engine.annual_map import AnnualMap

MOST_FACTORISED = 3000
"""Past this many state variables, each parameter gets an iterative solve of its own."""

_KINK_DISTANCE = 1e-7
_KINK_JUMP = 1e-3


@dataclass(frozen=True)
class Derivatives:
    parameters: Mapping[str, float]
    values: dict[str, Vector]
    """By output: one for each group or fleet, and along a run for each year too."""
    derivatives: dict[str, Vector]
    """As the values, with a last axis for the parameters."""
    condition: float | None = None
    """An estimate of the condition number of the system that was solved."""

    def only(self, outputs: Sequence[str]) -> "Derivatives":
        values, slopes = (
            {name: t[name] for name in outputs} for t in (self.values, self.derivatives)
        )
        return replace(self, values=values, derivatives=slopes)

    def elasticity(self, output: str) -> Vector:
        """d ln output / d ln parameter. An output of zero is given 0."""
        values = self.values[output][..., None]
        slopes = self.derivatives[output] * np.fromiter(self.parameters.values(), float)
        return quotient(slopes, values) + 0.0  # no negative zeros


def at_root(
    annual_map: AnnualMap,
    state: Vector,
    parameters: Sequence[str],
    most_factorised: int = MOST_FACTORISED,
) -> Derivatives:
    """By the implicit function theorem: the residual stays zero as each parameter moves."""
    if short := annual_map.shortcut:
        return at_root(short.map, state[short.kept], parameters, most_factorised)
    problem, count = FixedPointProblem(annual_map), len(state)
    pushed = annual_map.tangent(state, np.zeros((count, len(parameters))), parameters)
    push = problem.slopes(state, pushed.state)[0][:, None] * pushed.d_state
    condition = None
    if count <= most_factorised:
        jacobian, year = problem.tangent(state, ())
        moves, condition = _solve_all(jacobian, -push)
        through_state = {name: slopes @ moves for name, slopes in year.d_outputs.items()}
    else:
        moves = np.column_stack([_solve_one(problem, state, -column) for column in push.T])
        through_state = annual_map.tangent(state, problem.scale(state)[:, None] * moves).d_outputs
    derivatives = {name: direct + through_state[name] for name, direct in pushed.d_outputs.items()}
    # What an extinct group seems to have is only the floor that the formulas hold it at.
    lost = np.isin(annual_map.groups, annual_map.lost(pushed.outputs["biomass"]))
    for name in (name for name in derivatives if annual_map.outputs[name].axis == "group"):
        pushed.outputs[name][lost] = derivatives[name][lost] = 0.0
    return _checked(annual_map, parameters, pushed.outputs, derivatives, condition)


def along_run(annual_map: AnnualMap, years: int, parameters: Sequence[str]) -> Derivatives:
    """From the map's own start, which itself moves with any parameter that it is made from."""
    state, d_state = annual_map.start, annual_map.start_derivative(parameters)
    values, derivatives = [], []
    for _ in range(years):
        year = annual_map.tangent(state, d_state, parameters)
        state, d_state = year.state, year.d_state
        values.append(year.outputs)
        derivatives.append(year.d_outputs)
    return _checked(annual_map, parameters, _stacked(values), _stacked(derivatives), None)


def lies_on_kink(annual_map: AnnualMap, state: Vector) -> bool:
    """Whether the Jacobian jumps at this state, as it does where a min or a max changes sides."""
    if short := annual_map.shortcut:
        return lies_on_kink(short.map, state[short.kept])
    scale = FixedPointProblem(annual_map).scale(state)
    nudge, probe = np.random.default_rng(0).normal(size=(2, len(state))) * scale
    above, below = (
        annual_map.linearised(state + side * _KINK_DISTANCE * nudge)(probe) / scale
        for side in (1, -1)
    )
    return size(above - below) > _KINK_JUMP * max(size(above), 1)


def _solve_all(matrix: Vector, right_sides: Vector) -> tuple[Vector, float]:
    """One factorisation serves every parameter, and gives the condition number too."""
    factors, pivots, singular = scipy.linalg.lapack.dgetrf(matrix)
    if singular or not np.isfinite(factors).all():
        raise SolutionError("The equilibrium is singular, so it has no derivatives.")
    reciprocal, _ = scipy.linalg.lapack.dgecon(factors, np.linalg.norm(matrix, 1))
    solution, _ = scipy.linalg.lapack.dgetrs(factors, pivots, right_sides)
    return solution, 1 / max(reciprocal, 1e-300)


def _solve_one(problem: FixedPointProblem, state: Vector, right_side: Vector) -> Vector:
    operator = residual_operator(problem, problem.point(state))
    solution, failed = gmres(operator, right_side, rtol=1e-9, restart=120, maxiter=10)
    if failed:
        raise SolutionError("The iterative solve for a derivative did not converge.")
    return solution


def _stacked(years: list[dict[str, Vector]]) -> dict[str, Vector]:
    return {name: np.stack([each[name] for each in years]) for name in years[0]}


def _checked(
    annual_map: AnnualMap,
    parameters: Sequence[str],
    values: dict[str, Vector],
    derivatives: dict[str, Vector],
    condition: float | None,
) -> Derivatives:
    finite = all(
        np.isfinite(table).all() for each in (values, derivatives) for table in each.values()
    )
    if not finite or (values["biomass"] < 0).any():
        raise SolutionError("The run breaks down, so it has no derivatives; try fewer years.")
    return Derivatives(
        {name: annual_map.parameters[name] for name in parameters},
        values,
        derivatives,
        condition,
    )
