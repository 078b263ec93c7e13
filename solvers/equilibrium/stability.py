"""Say what kind of root a fixed point is, from the leading eigenvalue of the annual map."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import ArpackError, eigs

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.solvers.equilibrium.coordinates import FixedPointProblem
from skebub.solvers.equilibrium.solution import Solution, Status
from skebub.solvers.equilibrium.spectrum import leading_eigenpair
from skebub.timestepper.engine.annual_map import RUNAWAY, AnnualMap

DENSE_LIMIT = 600
"""Past this many state variables, products with the Jacobian are cheaper than the matrix."""

_TIPPING_SHARE = 0.25
_BASIS = 80


@dataclass(frozen=True)
class Mode:
    eigenvalue: complex
    shape: Vector
    """The modulus of its eigenvector, in relative terms for amounts."""


def leading_mode(annual_map: AnnualMap, state: Vector) -> Mode:
    if (short := annual_map.shortcut) and short.repeats:
        mode = leading_mode(short.map, state[short.kept])
        return Mode(mode.eigenvalue**short.repeats, mode.shape)
    scale = FixedPointProblem(annual_map).scale(state)
    if len(state) > DENSE_LIMIT:
        product = annual_map.linearised(state)
        value, vector = leading_eigenpair(lambda v: product(scale * v) / scale, len(state))
        return Mode(value, np.abs(vector))
    jacobian = annual_map.tangent(state, np.diag(scale)).d_state / scale[:, None]
    if not np.isfinite(jacobian).all():
        raise SolutionError("the formulas have no finite derivative at this equilibrium")
    values, vectors = _largest(jacobian)
    leading = np.abs(values).argmax()
    return Mode(complex(values[leading]), np.abs(vectors[:, leading]))


def _largest(matrix: Vector) -> tuple[Any, Any]:
    """Eigenvalues and vectors, with the leading one among them."""
    if len(matrix) > 2 * _BASIS:
        seed = np.random.default_rng(0).normal(size=len(matrix))
        with contextlib.suppress(ArpackError):
            return eigs(matrix, k=1, ncv=_BASIS, tol=1e-12, v0=seed, maxiter=10)
    return np.linalg.eig(matrix)


def classify(
    annual_map: AnnualMap,
    state: Vector,
    residual: float,
    iterations: int,
    path: tuple[Vector, ...] = (),
) -> Solution:
    """The solution for a state that is known to be a fixed point."""
    mode = leading_mode(annual_map, state) if annual_map.smooth else None
    radius = abs(mode.eigenvalue) if mode else None
    biomass = annual_map.annual_biomass(state)
    # A map with floors goes on without the groups that it loses.
    groups = annual_map.collapsed(biomass) if annual_map.floor is None else []
    if groups:
        status, message = Status.COLLAPSE, collapse_message(groups)
    elif groups := annual_map.names(
        annual_map.dynamic & (biomass > RUNAWAY * annual_map.reference)
    ):
        status, message = Status.DIVERGENCE, f"There is no bound to {listing(groups)}."
    elif mode is None or abs(mode.eigenvalue) < 1:
        status, message = Status.STABLE, "The equilibrium is stable."
    elif groups := _tipping_group(annual_map, mode, biomass):
        status = Status.TIPPING_POINT
        message = f"This root is unstable: a tipping point, which {groups[0]} falls away from."
    else:
        motion = "oscillates" if mode.eigenvalue.imag or mode.eigenvalue.real < 0 else "moves"
        status, message = Status.UNSTABLE, f"This root is unstable: a run {motion} away from it."
    if lost := tuple(annual_map.lost(biomass) if status.is_equilibrium else ()):
        verb = "dies" if len(lost) == 1 else "die"
        message += f" {listing(lost, most=30)} {verb} out on the way, and cannot return."
    return Solution(status, state, residual, iterations, message, radius, tuple(groups), path, lost)


def collapse_message(groups: list[str]) -> str:
    return f"There is a collapse: {listing(groups)} {'dies' if len(groups) == 1 else 'die'} out."


def _tipping_group(annual_map: AnnualMap, mode: Mode, biomass: Vector) -> list[str]:
    """The group that a run leaves the root along, if it is depleted there."""
    if mode.eigenvalue.imag or mode.eigenvalue.real < 0:
        return []
    layout = annual_map.layout
    group = layout.group[np.where(layout.stock, mode.shape, 0).argmax()]
    depleted = biomass[group] < _TIPPING_SHARE * annual_map.reference[group]
    return [annual_map.groups[group]] if depleted else []
