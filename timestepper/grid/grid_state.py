"""The groups on a grid while they are being run: migration, then each cell's month."""

from collections.abc import Mapping, Sequence

import numpy as np

from skebub.base.arrays import Vector
from skebub.base.calendar import MONTHS
from skebub.timestepper.engine.blueprint import Blueprint
from skebub.timestepper.grid.cell_kernels import CellKernels, Sweep
from skebub.timestepper.grid.geography import Geography
from skebub.timestepper.grid.migration import KINDS


class Sea(Sweep):
    """Arrays are by side, as in `Sweep`. A state vector holds each block cell by cell, and ends
    with last year's mean over the sea of each group in the first block, which is the biomass."""

    def __init__(
        self,
        kernels: CellKernels,
        geography: Geography,
        blueprint: Blueprint,
        *,
        sums: Mapping[str, str | None],
        kept: Sequence[str],
        d_parameters: Mapping[str, float],
        threads: int,
    ) -> None:
        """Each month gives the `sums` over the sea, as in `runner`. If any fields are to be
        `kept` for each cell, so is what migration does."""
        grid, self._blocks = geography.grid, blueprint.state
        carried: dict[str, Sequence[int] | None] = {b.field: b.rows for b in self._blocks}
        self._tangent = geography.tangent(d_parameters)
        effort = np.empty((kernels.sides, len(blueprint.groups), len(grid.mesh.area)))
        effort[0], effort[1:] = geography.effort, self._tangent.effort
        uneven = np.flatnonzero(np.ptp(effort, axis=2).any(axis=0)).tolist()
        reads = carried | {"resident": carried["biomass"], "effort": uneven}
        reads |= dict.fromkeys(["habitat", "depth"])
        super().__init__(kernels, grid.mesh.weights, [*reads, *kept], d_parameters, threads)
        self.fields["effort"][:] = effort
        self.share("effort", effort[..., 0])
        if "depth" in self.fields:
            self.fields["depth"][0] = grid.depth[grid.sea]

        self.geography = geography
        self.dynamic = np.asarray(blueprint.fixed["dynamic"], bool)
        self.predators = [predator for predator, _ in blueprint.links]
        self.month = 0
        self._biomass = self.fields["biomass"]
        self.moved = np.empty(((len(KINDS) + 1) * bool(kept), *self._biomass.shape[1:]))
        """The biomass before migration, and after each kind of it."""
        self._mean, self._year_sum, self._last_mean = np.ones((3, *self._biomass.shape[:2]))

        last_stage = self.stages[-1] if sums or kept else "update"
        writes = carried | dict.fromkeys(kept)
        self.feed = self.runner(last_stage, reads, writes, {"biomass": None, **sums})
        """A month's feeding and growth in every cell."""
        self._force = self.runner("survey", reads, {"biomass": None}, {}) if kept else None
        self._survey = None
        if np.any(blueprint.fixed["catch_fixed"]):
            self._survey = self.runner("survey", reads, {}, {"open_stock": None})

    @property
    def state(self) -> Vector:
        parts = [self.fields[block.field][:, block.rows] for block in self._blocks]
        parts.append(self._last_mean[:, self._blocks[0].rows])
        return np.concatenate([each.reshape(len(each), -1) for each in parts], axis=1)

    @state.setter
    def state(self, sides: Vector) -> None:
        cells, first = len(self.weights), 0
        for block in self._blocks:
            values = sides[:, first : (first := first + len(block.rows) * cells)]
            self.fields[block.field][:, block.rows] = values.reshape(len(sides), -1, cells)
        self._last_mean[:, self._blocks[0].rows] = sides[:, first:]
        self._mean = self._biomass @ self.weights
        self.month = 0
        if self._force:  # December's forced biomasses, which January's are a change from
            self.fields["habitat"][0] = [each[-1] for each in self.geography.habitats]
            self._force(MONTHS)

    def advance(self) -> dict[str, Vector]:
        """Run one month, and return its sums."""
        self.month = self.month % MONTHS + 1
        if self.month == 1:
            self._year_sum[:] = 0.0
            self.share("mean_biomass", self._last_mean)
        self.in_parallel(self._migrate, range(len(self.dynamic)))
        self.share("sea_biomass", self._mean)  # migration leaves it as it was
        if self._survey:
            self.share("sea_stock", self._survey(self.month)["open_stock"])
        sums = self.feed(self.month)
        self._mean = sums["biomass"]
        self._year_sum += self._mean
        if self.month == MONTHS:
            self._last_mean = self._year_sum / MONTHS
        return sums

    def _migrate(self, row: int) -> None:
        month, sides = self.month, self._biomass[:, row]
        habitat, migration = self.fields["habitat"][:, row], self.geography.migrations[row]
        habitat[0] = self.geography.habitats[row][month - 1]
        if row in self._tangent.habitats:
            habitat[1] = self._tangent.habitats[row][month - 1]
        if "resident" in self.fields:
            self.fields["resident"][:, row] = sides
        d_flows = self._tangent.flows.get(row)
        for kind in range(len(KINDS)):
            if self.moved.size:
                self.moved[kind, row] = sides[0]
            if d_flows:
                migration.move_tangent(month, kind, sides, d_flows)
            elif migration.moves:
                for side in sides:
                    migration.move(month, kind, side)
        if self.moved.size:
            self.moved[-1, row] = sides[0]
