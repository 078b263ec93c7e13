"""What every search for an equilibrium returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from skebub.base.arrays import Vector
from skebub.timestepper.engine.annual_map import AnnualMap

TOLERANCE = 1e-11
"""The largest residual that counts as a root."""


class Status(StrEnum):
    STABLE = "stable"
    UNSTABLE = "unstable"
    TIPPING_POINT = "tipping point"
    COLLAPSE = "collapse"
    INFEASIBLE = "infeasible"
    CYCLE = "cycle"
    DIVERGENCE = "divergence"
    NOT_CONVERGED = "not converged"

    @property
    def is_equilibrium(self) -> bool:
        return self in (Status.STABLE, Status.UNSTABLE, Status.TIPPING_POINT)


@dataclass(frozen=True)
class Solution:
    status: Status
    state: Vector
    """Where the search ended: an equilibrium only if the status says so."""
    residual: float
    """The largest change over one year from `state`; see `FixedPointProblem.change`."""
    iterations: int
    message: str
    spectral_radius: float | None = None
    groups: tuple[str, ...] = ()
    """Those that the status is about: collapsed, tipping, cycling or diverging."""
    path: tuple[Vector, ...] = field(default=(), repr=False)
    """The state at each iteration, if asked for."""
    lost: tuple[str, ...] = ()
    """The groups that are extinct in `state`."""


def year_from(annual_map: AnnualMap, state: Vector) -> dict[str, Vector]:
    """Each output of the year that starts from a state."""
    return {name: years[0] for name, years in annual_map.run(state, 1).annual.items()}
