"""Run an ensemble's members, or find their equilibria, one block of lanes at a time."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from skebub.base.arrays import Mask, Vector
from skebub.base.errors import SolutionError
from skebub.solvers.equilibrium.coordinates import FixedPointProblem
from skebub.solvers.equilibrium.root import find_root
from skebub.solvers.equilibrium.solution import Status
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.uncertainty.draws import Draws
from skebub.timestepper.uncertainty.member_scenario import Course, Inputs, Setting

_STILL = 1e-13
_YEARS_BETWEEN_LOOKS, _MOST_LOOKS = 10, 50


@dataclass(frozen=True)
class Batch:
    """The lane is the last axis."""

    values: Vector
    """Course × output × year × group × lane. Equilibria are one course of one year."""
    reference: Vector
    """Group × lane: the member's own input biomass."""
    failed: Mask
    """It overflowed, turned negative or has no equilibrium: its values mean nothing."""
    unstable: Mask
    seconds: float


class Members:
    """All that a worker needs to know. Without courses, the equilibria are the result."""

    def __init__(
        self,
        draws: Draws,
        annual_map: KernelMap,
        courses: Sequence[Course] = (),
        years: int = 1,
        *,
        from_equilibrium: bool = True,
    ) -> None:
        self.draws, self.map = draws, annual_map
        self.outputs = [name for name in ("biomass", "catch") if name in annual_map.outputs]
        self.shape = (max(len(courses), 1), len(self.outputs), years, len(annual_map.groups))
        self.width: int = annual_map.kernels("lanes").LANES
        self._courses, self._from_equilibrium = courses, from_equilibrium
        self._unchanged = Setting(annual_map, draws.model, draws)
        self._inputs = Inputs(annual_map, draws)

    def compile(self) -> None:
        """Ahead of any timing, and ahead of workers that would each do it again."""
        lanes = Lanes(self.map)
        lanes.prepare()
        lanes.run(0)

    def batches(self, chances: Iterable[Vector]) -> Iterator[Batch]:
        """Each table of chances is factor × lane. A batch's values last until the next is made."""
        self.compile()
        resting, moving = Lanes(self.map), [Lanes(course.map) for course in self._courses]
        values = np.empty((*self.shape, self.width))
        for each in chances:
            drawn = self.draws.values(each)
            spent = sum(lanes.seconds for lanes in (resting, *moving))
            state, unstable = self._inputs.start(drawn), np.zeros(self.width, bool)
            if self._from_equilibrium:
                state = self._equilibria(resting, drawn, state, unstable)
            for course, lanes, tables in zip(self._courses, moving, values, strict=False):
                course.run(lanes, drawn, state, dict(zip(self.outputs, tables, strict=True)))
            if not self._courses:
                resting.state = state
                year = resting.run(1)
                values[0] = [year[name] for name in self.outputs]
            seconds = sum(lanes.seconds for lanes in (resting, *moving)) - spent
            flat = values.reshape(-1, self.width)
            sound = (flat.min(axis=0) >= 0) & (flat.max(axis=0) < np.inf)
            failed = ~(sound & np.isfinite(state).all(axis=0))
            yield Batch(values, self._inputs.reference(drawn), failed, unstable, seconds)

    def _equilibria(self, lanes: Lanes, drawn: Vector, start: Vector, unstable: Mask) -> Vector:
        """Where each run settles; for one that does not, a root; failing that, NaN.

        On lanes, a century of steps costs less than one Newton search. Each lane's state is taken
        when it first stands still, so that it does not depend on how long its neighbours take.
        """
        self._unchanged.enter(lanes, drawn, start)
        problem = FixedPointProblem(self.map)
        found = np.full_like(start, np.nan)
        moving = np.ones(self.width, bool)
        for _ in range(_MOST_LOOKS):
            lanes.run(_YEARS_BETWEEN_LOOKS - 1)
            before = lanes.state
            lanes.run(1)
            change = np.abs(problem.change(before.T, lanes.state.T)).max(axis=1)
            still = moving & (change < _STILL)
            found[:, still] = lanes.state[:, still]
            moving &= ~still & np.isfinite(change)
            if not moving.any():
                break
        started = time.perf_counter()
        for lane in np.flatnonzero(np.isnan(found[0])):
            own = dict(zip(self.draws.names, drawn[:, lane].tolist(), strict=True))
            try:
                root = find_root(self.map.with_parameters(own))
            except SolutionError:
                continue
            if root.status is not Status.NOT_CONVERGED:
                found[:, lane] = root.state
                unstable[lane] = (root.spectral_radius or 0) >= 1
        lanes.seconds += time.perf_counter() - started
        return found
