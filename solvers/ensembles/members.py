"""Run an ensemble's members, or find their equilibria, one block of lanes at a time."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skebub.base.arrays import Mask, Vector
from skebub.base.errors import SolutionError
from skebub.solvers.equilibrium.coordinates import FixedPointProblem
from skebub.solvers.equilibrium.root import find_root, search
from skebub.solvers.equilibrium.solution import Status
from skebub.timestepper.engine.annual_map import RUNAWAY
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.uncertainty.draws import Draws
from skebub.timestepper.uncertainty.ecosense import Trial
from skebub.timestepper.uncertainty.member_scenario import Course, Inputs, Member

_STILL = 1e-13
_NUDGE, _NUDGED_YEARS = 1e-4, 80
_YEARS_BETWEEN_LOOKS, _MOST_LOOKS = 10, 50


@dataclass(frozen=True)
class Batch:
    """The member is the last axis."""

    values: Vector
    """Course × output × year × group × member. Equilibria are one course of one year."""
    reference: Vector
    """Group × member: the member's own input biomass."""
    failed: Mask
    """It overflowed, turned negative or has no equilibrium: its values mean nothing."""
    unstable: Mask
    rejected: Mask
    """It did not pass the trial, and so is no member."""
    marks: dict[str, Mask]
    """Group × member: each of the model's signs of doubt, and each cause of rejection."""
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
        trial: Trial | None = None,
    ) -> None:
        self.draws, self.map = draws, annual_map
        self.outputs = [name for name in ("biomass", "catch") if name in annual_map.outputs]
        self.shape = (max(len(courses), 1), len(self.outputs), years, len(annual_map.groups))
        self.width: int = annual_map.kernels("lanes").LANES
        self._courses, self._from_equilibrium = courses, from_equilibrium
        self._inputs, self._trial = Inputs(annual_map, draws), trial
        self.marks = [*(trial.causes if trial else ()), *draws.model.signs]

    def compile(self) -> None:
        """Ahead of any timing, and ahead of workers that would each do it again."""
        lanes = Lanes(self.map)
        lanes.prepare()
        lanes.run(0)

    def batches(self, chances: Iterable[Vector]) -> Iterator[Batch]:
        """Each table of chances is factor × member, for a whole number of blocks of lanes. A
        batch's values last until the next is made."""
        self.compile()
        resting, moving = Lanes(self.map), [Lanes(course.map) for course in self._courses]
        values = np.empty(0)
        for each in chances:
            spent = sum(lanes.seconds for lanes in (resting, *moving))
            drawn, count = self.draws.values(each), each.shape[1]
            if values.shape[-1] != count:
                values = np.empty((*self.shape, count))
            blocks = (slice(at, at + self.width) for at in range(0, count, self.width))
            found = [self._block(resting, moving, drawn[:, b], values[..., b]) for b in blocks]
            flags = {name: np.hstack([each[name] for each in found]) for name in found[0]}
            seconds = sum(lanes.seconds for lanes in (resting, *moving)) - spent
            flat = values.reshape(-1, count)
            sound = (flat.min(axis=0) >= 0) & (flat.max(axis=0) < np.inf) & flags["started"]
            if self.map.floor is not None:  # such formulas have a ceiling in place of overflow
                highest = values[:, 0].max(axis=(0, 1))
                sound &= (highest <= RUNAWAY * flags["reference"]).all(axis=0)
            marks = {name: flags[name] for name in self.marks}
            reference, unstable, rejected = (
                flags[n] for n in ("reference", "unstable", "rejected")
            )
            yield Batch(values, reference, ~sound, unstable, rejected, marks, seconds)

    def _block(
        self, resting: Lanes, moving: Sequence[Lanes], drawn: Vector, values: Vector
    ) -> dict[str, Any]:
        """Fill in the values of one block of lanes, and give the rest that a batch tells."""
        member = self._inputs.member(resting, drawn)
        causes = self._trial.run(resting) if self._trial else {}
        rejected = np.any([np.zeros_like(member.reference), *causes.values()], axis=(0, 1))
        state, unstable = member.start, np.zeros(self.width, bool)
        if self._from_equilibrium:
            state = self._equilibria(resting, member, ~rejected, unstable)
        for course, lanes, tables in zip(self._courses, moving, values, strict=False):
            course.run(lanes, member.own, state, dict(zip(self.outputs, tables, strict=True)))
        if not self._courses:
            resting.state = state
            year = resting.run(1, self.outputs)
            values[0] = [year[name] for name in self.outputs]
        return {
            "reference": member.reference,
            "started": np.isfinite(state).all(axis=0),
            "unstable": unstable,
            "rejected": rejected,
            **causes,
            **self._signs(moving[0] if moving else resting),
        }

    def _signs(self, lanes: Lanes) -> dict[str, Mask]:
        """Those that the model as given shows too are its own caveats, and not the members'."""
        return {
            name: sign.shown_by(lanes.by_group(sign.field))
            & ~sign.shown_by(self.map.prepared(sign.field)[: len(self.map.groups), None])
            for name, sign in self.draws.model.signs.items()
        }

    def _equilibria(self, lanes: Lanes, member: Member, wanted: Mask, unstable: Mask) -> Vector:
        """Where each run settles; for one that does not, a root; failing that, NaN."""
        self._inputs.unchanged.enter(lanes, member.own, member.start)
        started, stepping = time.perf_counter(), lanes.seconds
        is_direct = self.map.floor is not None
        found = self._solved(lanes, member, wanted) if is_direct else self._settled(lanes)
        for lane in np.flatnonzero(np.isnan(found[0]) & wanted).tolist():
            try:
                root = find_root(
                    self._own(member, lane), member.start[:, lane] if is_direct else None
                )
            except SolutionError:
                continue
            if root.status not in (Status.NOT_CONVERGED, Status.DIVERGENCE):
                found[:, lane] = root.state
                unstable[lane] = (root.spectral_radius or 0) >= 1
        lanes.seconds = stepping + time.perf_counter() - started
        return found

    def _own(self, member: Member, lane: int) -> KernelMap:
        values = member.own[: len(self.draws.names), lane].tolist()
        return self.map.with_parameters(dict(zip(self.draws.names, values, strict=True)))

    def _solved(self, lanes: Lanes, member: Member, wanted: Mask) -> Vector:
        """A map with floors takes centuries to settle, but its search is cheap. So is a run from
        beside the root, where eigenvalues are not: a root is kept if that run draws nearer."""
        found = np.full_like(member.start, np.nan)
        for lane in np.flatnonzero(wanted).tolist():
            if (attempt := search(self._own(member, lane), member.start[:, lane])).converged:
                found[:, lane] = attempt.state
        lanes.state = found
        still = lanes.run(1)["biomass"]
        nudges = np.random.default_rng(0).normal(1, _NUDGE, len(self.map.groups))
        lanes.state = found * nudges[self.map.layout.group, None]
        gaps = np.abs(lanes.run(_NUDGED_YEARS)["biomass"] / still - 1)
        _, early, _, late = (each.max(axis=(0, 1)) for each in np.array_split(gaps, 4))
        return np.where(late < np.maximum(early, _STILL / _NUDGE), found, np.nan)

    def _settled(self, lanes: Lanes) -> Vector:
        """On lanes, a century of steps costs less than one Newton search. Each lane's state is
        taken when it first stands still, so that it does not depend on how long the others take."""
        problem = FixedPointProblem(self.map)
        found = np.full_like(lanes.state, np.nan)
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
        return found
