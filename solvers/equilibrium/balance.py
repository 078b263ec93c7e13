"""Make given biomasses the annual means of an exact fixed point, with one number a group."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError, listing
from skebub.solvers.equilibrium.coordinates import FixedPointProblem, size
from skebub.timestepper.engine.annual_map import AnnualMap, Lever

_RELIEF_SPAN = 0.05  # the pull at which a relief reaches zero: about a month's predation
_LONGEST_PULL = _RELIEF_SPAN / 4
_LONGEST_MOVE = 0.5
_MOST_DAMPING = 0.3
_MOST_STEPS = 300
_EXACT = 1e-13


@dataclass(frozen=True)
class Balanced:
    values: dict[str, float]
    """The parameters that had to change."""
    state: Vector
    residual: float


class _Levers:
    """Each lever's parameters as a function of one number, its pull.

    A positive pull raises the burden and a negative one lowers the relief. Once the relief is
    zero, the burden is lowered instead. That is not allowed in an answer, but it gives every
    problem a solution, and so shows which groups are at fault and by how much.
    """

    def __init__(self, annual_map: AnnualMap, levers: Sequence[Lever]) -> None:
        self.names = [each.relief for each in levers] + [each.burden for each in levers]
        self._relief, self._burden = np.split(
            np.array([annual_map.parameters[name] for name in self.names]), 2
        )

    def values(self, pull: Vector) -> dict[str, float]:
        relief = self._relief * np.clip(1 + pull / _RELIEF_SPAN, 0, 1)
        burden = self._burden + np.maximum(pull, 0) + np.minimum(pull + _RELIEF_SPAN, 0)
        return dict(zip(self.names, [*relief.tolist(), *burden.tolist()], strict=True))

    def chain(self, by_parameter: Vector, pull: Vector, damping: float) -> Vector:
        """Derivatives by the parameters, turned into derivatives by the pulls.

        A relief does nothing while nobody but apex predators eats the group. Some of the burden's
        slope is added, which carries the search across such a stretch and fades as it converges.
        """
        by_relief, by_burden = np.split(by_parameter, 2, axis=1)
        relieving = by_relief * self._relief / _RELIEF_SPAN + damping * by_burden
        return np.where((pull < 0) & (pull > -_RELIEF_SPAN), relieving, by_burden)


def find_balance(annual_map: AnnualMap, levers: Sequence[Lever], survey: Vector) -> Balanced:
    """Newton's method on the state and the pulls together. `survey` has a biomass a lever."""
    rows = [annual_map.groups.index(each.group) for each in levers]
    adjust, count = _Levers(annual_map, levers), len(annual_map.start)
    point, pull = FixedPointProblem(annual_map).point(annual_map.start), np.zeros(len(levers))
    for _ in range(_MOST_STEPS):
        problem = FixedPointProblem(annual_map.with_parameters(adjust.values(pull)))
        state = problem.state(point)
        jacobian, year = problem.tangent(state, adjust.names)
        biomass = year.outputs["biomass"][rows]
        with np.errstate(all="ignore"):
            residual = np.concatenate([problem.change(state, year.state), np.log(biomass / survey)])
            jacobian = np.vstack([jacobian, year.d_outputs["biomass"][rows] / biomass[:, None]])
        if not _EXACT < size(residual) < np.inf or not np.isfinite(jacobian).all():
            break
        by_pull = adjust.chain(jacobian[:, count:], pull, min(size(residual), _MOST_DAMPING))
        jacobian = np.hstack([jacobian[:, :count], by_pull])
        step = np.linalg.lstsq(jacobian, -residual, rcond=1e-14)[0]
        point = point + np.clip(step[:count], -_LONGEST_MOVE, _LONGEST_MOVE)
        reach = np.maximum(_LONGEST_PULL, np.abs(pull) / 4)
        pull = pull + np.clip(step[count:], -reach, reach)

    if not size(residual) <= 10 * _EXACT:
        owners = np.concatenate([annual_map.layout.group, rows])
        worst = ~(np.abs(residual) < 0.1 * size(residual))
        groups = dict.fromkeys(annual_map.groups[row] for row in owners[worst])
        raise SolutionError(f"No balance was found; the search fails on {listing(groups)}.")
    _require_allowed(levers, pull)
    values = adjust.values(np.where(np.abs(pull) > _EXACT, pull, 0))
    changed = {
        name: value for name, value in values.items() if value != annual_map.parameters[name]
    }
    return Balanced(changed, state, size(residual))


def _require_allowed(levers: Sequence[Lever], pull: Vector) -> None:
    deficits = sorted(zip(-pull - _RELIEF_SPAN, levers, strict=True), reverse=True)
    faults = [
        f"{lever.group} loses {deficit:.3g} a month more than it grows, "
        f"even with {lever.relief} at 0."
        for deficit, lever in deficits
        if deficit > 0
    ]
    if faults:
        advice = "Raise the growth or biomass of each, or lower its fishing or mortality."
        raise SolutionError("\n".join(["The model cannot be balanced.", *faults, advice]))
