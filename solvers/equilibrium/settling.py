"""Find an equilibrium by running until nothing changes, and say what happened if it never does."""

from collections import deque

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import listing
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.solvers.equilibrium.solution import Solution, Status
from skebub.solvers.equilibrium.stability import classify, collapse_message
from skebub.timestepper.engine.annual_map import RUNAWAY, AnnualMap

_STILL = 1e-12
_STILL_WITH_PROGRAMS = 1e-9  # a program is solved only so closely
_NUDGE = 1e-5
_WINDOW = 200
_VANISHED = 1e-30


def settle(
    annual_map: AnnualMap,
    start: Vector | None = None,
    *,
    most_years: int | None = None,
    keep_path: bool = False,
) -> Solution:
    problem = FixedPointProblem(annual_map)
    still = _STILL if annual_map.smooth else _STILL_WITH_PROGRAMS
    most_years = most_years or (5000 if annual_map.smooth else 500)
    stock, owners = annual_map.layout.stock, annual_map.layout.group[annual_map.layout.stock]
    state = annual_map.start if start is None else start
    if not annual_map.smooth:
        # With no Jacobian to ask, only a return from a nudge shows that a root is stable.
        state = state * (1 + _NUDGE * stock * np.random.default_rng(0).normal(size=len(state)))
    usual = np.bincount(owners, annual_map.start[stock], len(annual_map.groups))
    recent: deque[Vector] = deque(maxlen=_WINDOW)
    path = [state]
    residual = np.inf

    def ended(status: Status, message: str, groups: list[str]) -> Solution:
        return Solution(status, state, residual, year, message, None, tuple(groups), tuple(path))

    for year in range(1, most_years + 1):
        following = annual_map.step(state)
        residual = size(problem.change(state, following))
        if residual < still:
            return classify(annual_map, state, residual, year, tuple(path))
        totals = np.bincount(owners, following[stock], len(usual)).astype(float)
        if gone := annual_map.names(annual_map.dynamic & (totals <= _VANISHED * usual)):
            return ended(Status.COLLAPSE, collapse_message(gone), gone)
        if wild := annual_map.names(~(totals <= RUNAWAY * usual)):
            message = f"The run diverges: there is no bound to {listing(wild)}."
            return ended(Status.DIVERGENCE, message, wild)
        state = following
        recent.append(totals)
        if keep_path:
            path.append(state)

    if gone := annual_map.collapsed(annual_map.annual_biomass(state)):
        return ended(Status.COLLAPSE, collapse_message(gone), gone)
    return ended(*_describe_motion(annual_map, np.array(recent)[:, annual_map.dynamic], year))


def _describe_motion(
    annual_map: AnnualMap, totals: Vector, years: int
) -> tuple[Status, str, list[str]]:
    """A cycle is a swing that turns again and again, and is not dying away."""
    swings = np.ptp(totals, axis=0) / totals.mean(axis=0)
    widest = int(swings.argmax())
    name, series = annual_map.names(annual_map.dynamic)[widest], totals[:, widest]
    rises = np.flatnonzero(np.diff((series > series.mean()).astype(int)) > 0)
    half = len(series) // 2
    if len(rises) >= 3 and np.ptp(series[half:]) > 0.9 * np.ptp(series[:half]):
        message = (
            f"The run cycles instead of settling: {name} swings by {swings[widest]:.2%} of its "
            f"mean, about every {np.diff(rises).mean():.1f} years."
        )
        return Status.CYCLE, message, [name]
    return Status.NOT_CONVERGED, f"After {years:,} years {name} is still changing.", [name]
