"""One group's movement over a grid through the year, and the habitat that it settles into."""

from __future__ import annotations

import logging
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, gmres, splu

from skebub.base.arrays import Mask, Vector
from skebub.base.calendar import MONTHS
from skebub.base.errors import SolutionError
from skebub.timestepper.engine.blueprint import Blueprint, Parameter
from skebub.timestepper.grid.cell_kernels import CellKernels, Sweep
from skebub.timestepper.grid.cells import Grid
from skebub.timestepper.grid.transport import loss_matrix, transport, transport_tangent, turnover

KINDS = ("seasonal", "thermal")
"""In the order in which they happen. Diffusion goes with the first."""

_MOST_LEAVING = 0.8
"""The share of a cell that may leave it in one step. Under 1, no density turns negative."""
_MOST_STEPS = 10_000
_RETURN = 1e-6
"""The share of a habitat that goes back to the start each year. It makes the cycle unique even
where parts of the sea exchange no fish."""

_log = logging.getLogger("skebub")


class Movement(NamedTuple):
    """What decides where a group goes. The default limits are no limits."""

    min_depth: float = 1e-9
    max_depth: float = 1e9
    min_temperature: float = -1e9
    max_temperature: float = 1e9
    migration_speed: float = 0.0
    migration_phase: float = 0.0
    heading: float = 0.0
    homing_speed: float = 0.0
    thermal_speed: float = 0.0
    diffusion: float = 0.0
    headed: bool = False
    pelagic: bool = False

    def home(self, depth: Vector) -> Mask:
        return (self.min_depth <= depth) & (depth <= self.max_depth)


Flows = dict[tuple[int, ...], Vector]
"""By month, from 0, and kind: the areas that leave each end of each face, as `transport` takes."""


class Migration:
    def __init__(self, grid: Grid, movement: Movement) -> None:
        self._mesh = mesh = grid.mesh
        home = movement.home(grid.depth[grid.sea])
        start = home / (home @ mesh.weights)
        self.moves = bool(len(mesh.length)) and any(
            getattr(movement, name)
            for name in ("migration_speed", "homing_speed", "thermal_speed", "diffusion")
        )
        self.habitat = np.broadcast_to(start, (MONTHS, len(start)))
        """Density after each month's migration, with a mean of 1."""
        self._steps, self._spans = (
            np.zeros((MONTHS, len(KINDS)), int),
            np.ones((MONTHS, len(KINDS))),
        )
        self.flows: Flows = dict.fromkeys(np.ndindex(self._steps.shape), np.zeros(mesh.ends.shape))
        if self.moves:
            self.flows = _flows(grid, movement, None)
            self._choose_steps()
            self.habitat = self._settle(start)

    def move(self, month: int, kind: int, density: Vector) -> None:
        """One kind of migration in a month, in place. It is linear, so it moves tangents too."""
        at, mesh = (month - 1, kind), self._mesh
        if steps := self._steps[at]:
            transport(density, self.flows[at], steps, self._spans[at], mesh.ends, mesh.area)

    def move_tangent(self, month: int, kind: int, sides: Vector, d_flows: Flows) -> None:
        """`move` for a density and its derivative, as the flows change too."""
        at, mesh = (month - 1, kind), self._mesh
        steps, span = max(self._steps[at], 1), self._spans[at]
        transport_tangent(
            tuple(sides), self.flows[at], d_flows[at], steps, span, mesh.ends, mesh.area
        )

    def tangent(
        self, grid: Grid, movement: Movement, d_movement: Mapping[str, float]
    ) -> tuple[Flows, Vector]:
        """The derivatives of the flows and of the habitat, as some of the movement changes."""
        d_flows = _flows(grid, movement, d_movement)

        def year(d_start: Vector) -> Vector:
            sides = np.array([self.habitat[-1], d_start])
            months = np.empty_like(self.habitat)
            for month, kind in np.ndindex(MONTHS, len(KINDS)):
                self.move_tangent(month + 1, kind, sides, d_flows)
                months[month] = sides[1]
            return months

        return d_flows, year(self._repeating(year(np.zeros_like(self._mesh.area))[-1]))

    def _choose_steps(self) -> None:
        needed = np.zeros_like(self._spans)
        for at in np.ndindex(needed.shape):
            needed[at] = np.ceil(turnover(self._mesh, self.flows[at]).max() / _MOST_LEAVING)
        self._steps = np.minimum(needed, _MOST_STEPS).astype(int)
        self._spans = 1 / np.maximum(needed, 1)
        if needed.max() > _MOST_STEPS:
            _log.warning(
                "A migration is too fast for these cells, and is slowed by up to %.3g times.",
                needed.max() / _MOST_STEPS,
            )

    def _year(self, start: Vector) -> Vector:
        """The density after each month's migration."""
        density, months = start.astype(float), np.empty((MONTHS, len(start)))
        for month, kind in np.ndindex(MONTHS, len(KINDS)):
            self.move(month + 1, kind, density)
            months[month] = density
        return months

    def _settle(self, start: Vector) -> Vector:
        december = np.maximum(start + self._repeating(self._year(start)[-1] - start), 0)
        return self._year(december / (december @ self._mesh.weights))

    def _repeating(self, added: Vector) -> Vector:
        """The density that a year's migration, and then `added`, brings back to itself.

        Running it out could take a million years. The slow part of it is the year's mean
        movement, so a factorisation of that makes a good preconditioner.
        """
        size = len(added)
        noise = 1e-13 * np.sqrt(size * max(self._steps.max(), 1))
        if np.linalg.norm(added) <= noise:
            return np.zeros(size)
        months = self._steps * self._spans
        leaving = sum(months[at] * self.flows[at] for at in np.ndindex(months.shape))
        losses = loss_matrix(self._mesh, np.asarray(leaving))
        slow = splu((losses + _RETURN * scipy.sparse.eye_array(size)).tocsc(), "MMD_AT_PLUS_A")

        def operator(apply: Callable[[Vector], Vector]) -> LinearOperator[np.float64]:
            return LinearOperator((size, size), lambda x: apply(x.ravel()), dtype=np.float64)

        found, failed = gmres(
            operator(lambda x: x - (1 - _RETURN) * self._year(x)[-1]),
            (1 - _RETURN) * added,
            M=operator(lambda x: x + slow.solve(x)),
            rtol=1e-10,
            atol=noise,
            restart=60,
            maxiter=20,
        )
        if failed:
            raise SolutionError(
                "a group's migration settles into no habitat; give it some diffusion"
            )
        return found


def _flows(grid: Grid, movement: Movement, d_movement: Mapping[str, float] | None) -> Flows:
    """The flows, or their derivatives if some of the movement changes."""
    mesh, numbers = grid.mesh, movement._asdict()
    layer = grid.surface_temperature if numbers.pop("pelagic") else grid.bottom_temperature
    parameters = [Parameter(name, value, name) for name, value in numbers.items()]
    kernels = CellKernels(
        Blueprint("migration", (), [""], [], {}, parameters, [], []),
        tangents=d_movement is not None,
    )
    given = {"length": mesh.length, "distance": mesh.distance, "northward": mesh.northward}
    given["depth_1"], given["depth_2"] = grid.depth[grid.sea][mesh.ends]
    reads = [*given, "temperature_1", "temperature_2"]
    writes = [f"{kind}_leaving_{end}" for kind in KINDS for end in (1, 2)]
    flows: Flows = {}
    with Sweep(kernels, mesh.length, reads + writes, d_movement or {}) as sweep:
        run = sweep.runner("crossing", dict.fromkeys(reads), dict.fromkeys(writes), {})
        for month, temperature in enumerate(np.nan_to_num(layer[:, grid.sea])):
            given["temperature_1"], given["temperature_2"] = temperature[mesh.ends]
            for name, values in given.items():
                sweep.fields[name][0, 0] = values
            run(month + 1)
            for kind in range(len(KINDS)):
                found = np.array([sweep.fields[name][-1, 0] for name in writes[2 * kind :][:2]])
                # Most flows are the same all year, and are then kept once.
                same = month and np.array_equal(found, flows[0, kind])
                flows[month, kind] = flows[0, kind] if same else found
    return flows


_latest: weakref.WeakKeyDictionary[Grid, dict[Movement, Migration]] = weakref.WeakKeyDictionary()


def migrations(grid: Grid, movements: Iterable[Movement]) -> list[Migration]:
    """Each group's migration. Those last made on this grid are used again where they fit, since
    scenarios and yield curves build many maps that differ only in their biology."""
    movements, known = list(movements), _latest.get(grid, {})
    found = {each: known.get(each) or Migration(grid, each) for each in dict.fromkeys(movements)}
    _latest[grid] = found
    return [found[each] for each in movements]
