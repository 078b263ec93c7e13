"""The groups on a grid while they are being run: migration, then each cell's month."""

from collections.abc import Mapping, Sequence

import numpy as np

from skebub.timestepper.blueprint import Blueprint
from skebub.timestepper.geography import Geography
from skebub.timestepper.grid import MONTHS
from skebub.timestepper.migration import KINDS
from skebub.timestepper.records import Vector
from skebub.timestepper.sweep import CellKernels, Sweep

DEEP = 500.0
"""In metres: where Gallagher's deep diets take over."""
_GIVEN = ("habitat", "effort", "deep", "resident")


class Sea(Sweep):
    """Arrays are by side, as in `Sweep`. A state vector holds each block cell by cell, and ends
    with last year's mean over the sea of each group in the first block, which is the biomass."""

    def __init__(
        self,
        kernels: CellKernels,
        geography: Geography,
        blueprint: Blueprint,
        outputs: Sequence[str],
        *,
        d_parameters: Mapping[str, float],
        threads: int,
    ) -> None:
        """`outputs` are the fields to keep for each cell, beside the state."""
        grid, carried = geography.grid, [block.field for block in blueprint.state]
        fixed_catch = bool(np.any(blueprint.fixed["catch_fixed"]))
        names = [*carried, *_GIVEN, *outputs, *["open_stock"] * fixed_catch]
        super().__init__(kernels, len(grid.mesh.area), names, d_parameters, threads)
        self.geography, self.weights = geography, grid.mesh.weights
        self.month = 0
        self.dynamic = np.asarray(blueprint.fixed["dynamic"], bool)
        self.predators = [predator for predator, _ in blueprint.links]
        self.moved: Vector = np.empty(0)
        """Once tracked: the biomass before migration, and after each kind of it."""
        self._blocks = blueprint.state
        self._tangent = geography.tangent(d_parameters)
        self._biomass = self.fields["biomass"]
        self._last_mean = np.ones(self._biomass.shape[:2])
        self._year_sum = np.zeros_like(self._last_mean)
        self._mean = np.zeros_like(self._last_mean)

        self._reads = reads = [*carried, *_GIVEN]
        last_stage = self.stages[-1] if outputs else "update"
        self._feed = self.runner(reads, list(dict.fromkeys([*carried, *outputs])), last_stage)
        self._survey = self.runner(reads, ["open_stock"], "survey") if fixed_catch else None
        self.fields["effort"][0] = geography.effort
        self.fields["effort"][1:] = self._tangent.effort
        if "deep" in self.fields:
            self.fields["deep"][0] = grid.depth[grid.sea] > DEEP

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
        self._mean = self.mean("biomass")
        self.month = 0

    def mean(self, field: str) -> Vector:
        """A field's mean over the sea."""
        return self.fields[field] @ self.weights

    def track_migration(self) -> None:
        """Fill `moved` from now on. Forced groups get December's biomass, to change from."""
        self.moved = np.empty((len(KINDS) + 1, *self._biomass.shape[1:]))
        self.fields["habitat"][0] = [each[-1] for each in self.geography.habitats]
        self.runner(self._reads, ["biomass"], "survey")(MONTHS)

    def advance(self) -> None:
        """One month."""
        self.month = self.month % MONTHS + 1
        if self.month == 1:
            self._year_sum[:] = 0.0
            self.share("mean_biomass", self._last_mean)
        self.in_parallel(self._migrate, range(self._biomass.shape[1]))
        self.share("sea_biomass", self._mean)  # migration leaves it as it was
        if self._survey:
            self._survey(self.month)
            self.share("sea_stock", self.mean("open_stock"))
        self.feed()
        self._mean = self.mean("biomass")
        self._year_sum += self._mean
        if self.month == MONTHS:
            self._last_mean = self._year_sum / MONTHS

    def feed(self) -> None:
        """The month's feeding and growth in every cell."""
        self._feed(self.month)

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
