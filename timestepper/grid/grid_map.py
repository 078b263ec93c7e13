"""The annual map of a model on a grid. Its outputs are means over the sea."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from skebub.base.arrays import Vector, quotient
from skebub.base.calendar import MONTHS
from skebub.timestepper.engine.annual_map import AnnualMap, OutputKind, Tangent, Trajectory
from skebub.timestepper.engine.blueprint import Blueprint, state_layout
from skebub.timestepper.engine.lanes import processors
from skebub.timestepper.grid.cell_kernels import CellKernels
from skebub.timestepper.grid.geography import Geography
from skebub.timestepper.grid.grid_state import Sea

Watcher = Callable[[Sea], None]
"""Called at the end of each month of a run."""

_CELLS_A_THREAD = 2_000
"""Fewer are done before another thread has woken."""
_TRACE = 1e-6
"""The share of its mean that a group starts with where it does not live."""
_BY_CELL_ONLY = ("open_stock", "unfed_share")


class GridMap(AnnualMap):
    """The first block of the blueprint's state is the biomass; all start alike in every cell,
    except that biomass starts in its habitat."""

    def __init__(self, blueprint: Blueprint, geography: Geography) -> None:
        self.blueprint, self.geography = blueprint, geography
        self.groups = tuple(blueprint.groups)
        self.links = tuple((self.groups[i], self.groups[j]) for i, j in blueprint.links)
        self.reference = np.asarray(blueprint.reference, float)
        self.parameters = {p.name: p.value for p in blueprint.parameters} | geography.parameters
        self.watcher: Watcher | None = None
        self._kernels: dict[bool, CellKernels] = {}
        rows = [row for row in self.kernels().module.OUTPUTS if row[0] not in _BY_CELL_ONLY]
        self.outputs = {name: OutputKind(axis, what, unit) for name, axis, _, what, unit in rows}
        self._fields: dict[str, str] = {name: field for name, _, field, *_ in rows}

        cells = len(geography.grid.mesh.area)
        self.threads = max(1, min(processors(), cells // _CELLS_A_THREAD))
        stocks, *others = blueprint.state
        means = stocks._replace(field="mean_biomass", stock=False)
        self.layout = state_layout([*blueprint.state, means], [cells] * len(blueprint.state) + [1])
        mean = np.asarray(stocks.start, float)
        self._first_habitat = np.maximum([geography.habitats[i][-1] for i in stocks.rows], _TRACE)
        rest = (np.full(len(block.rows) * cells, block.start) for block in others)
        self.start = np.concatenate([(mean[:, None] * self._first_habitat).ravel(), *rest, mean])

    def kernels(self, *, tangents: bool = False) -> CellKernels:
        if tangents not in self._kernels:
            self._kernels[tangents] = CellKernels(self.blueprint, tangents=tangents)
        return self._kernels[tangents]

    def sea(
        self,
        sums: Mapping[str, str | None] | None = None,
        kept: Sequence[str] = (),
        d_parameters: Mapping[str, float] | None = None,
    ) -> Sea:
        """Memory to run in. With `d_parameters` it has derivatives."""
        return Sea(
            self.kernels(tangents=d_parameters is not None),
            self.geography,
            self.blueprint,
            sums=sums or {},
            kept=kept,
            d_parameters=d_parameters or {},
            threads=self.threads,
        )

    def cell_biomass(self, state: Vector) -> dict[str, Vector]:
        """Of each dynamic group, by sea cell."""
        names = [self.groups[row] for row in self.blueprint.state[0].rows]
        return dict(zip(names, state[self.layout.stock].reshape(len(names), -1), strict=True))

    def watched(self, watcher: Watcher | None) -> Self:
        """The same map, whose `run` shows each month to the watcher."""
        other = copy.copy(self)
        other.watcher = watcher
        return other

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        changed = copy.copy(self)
        numbers = [p._replace(value=values.get(p.name, p.value)) for p in self.blueprint.parameters]
        changed.blueprint = replace(self.blueprint, parameters=numbers)
        changed.geography = self.geography.with_parameters(values)
        changed.parameters = {**self.parameters, **values}
        changed._kernels = {}
        return changed

    def start_derivative(self, parameters: Sequence[str]) -> Vector:
        """The start follows each group's reference biomass, and its habitat."""
        derivative = super().start_derivative(parameters)
        rows, habitat = self.blueprint.state[0].rows, self._first_habitat
        for column, name in zip(derivative.T, parameters, strict=True):
            d_mean = np.array([name == f"{self.groups[row]}.biomass" for row in rows], float)
            d_biomass, moved = d_mean[:, None] * habitat, self.geography.tangent({name: 1.0})
            for at, row in enumerate(rows):
                if row in moved.habitats:
                    d_habitat = moved.habitats[row][-1] * (habitat[at] > _TRACE)
                    d_biomass[at] += self.reference[row] * d_habitat
            column[: habitat.size], column[-len(rows) :] = d_biomass.ravel(), d_mean
        return derivative

    def step(self, state: Vector) -> Vector:
        with self.sea() as sea:
            following: Vector = _year(sea, state[None])[0]
        return following

    def linearised(self, state: Vector) -> Callable[[Vector], Vector]:
        sea = self.sea(d_parameters={})

        def product(direction: Vector) -> Vector:
            with sea:
                moved: Vector = _year(sea, np.array([state, direction]))[1]
            return moved

        return product

    def run(self, state: Vector, years: int, *, monthly: bool = False) -> Trajectory:
        annual = {name: np.zeros((years, self.width(name))) for name in self.outputs}
        by_month = {n: np.empty((years, MONTHS, len(v.T))) for n, v in annual.items() if monthly}
        sums = {
            field: None if "{biomass}" in self.outputs[name].unit else "biomass"
            for name, field in self._fields.items()
            if field in self.kernels().lanes_layout
        }
        kept = [*sums, "stock", "unfed_share"] if self.watcher else []
        with self.sea(sums, kept) as sea, np.errstate(all="ignore"):
            sea.state = state[None]
            for year, month in np.ndindex(years, MONTHS):
                for name, mean in self._means(sea, sea.advance()).items():
                    annual[name][year] += self._annual_weight(name) * mean
                    if monthly:
                        by_month[name][year, month] = mean
                if self.watcher:
                    self.watcher(sea)
            return Trajectory(sea.state[0], annual, by_month)

    def tangent(
        self,
        state: Vector,
        d_state: Vector,
        parameters: Sequence[str] = (),
        d_parameters: Vector | None = None,
    ) -> Tangent:
        directions = d_state.shape[1]
        moves = np.eye(len(parameters), directions) if d_parameters is None else d_parameters
        headline = [row[0] for row in self.kernels(tangents=True).module.OUTPUTS]
        fields = {name: field for name, field in self._fields.items() if name in headline}
        sums = dict.fromkeys(fields.values())
        d_next = np.empty((len(state), directions))
        d_outputs = {name: np.empty((len(self.groups), directions)) for name in fields}
        for column in range(directions):
            moved = {n: d for n, d in zip(parameters, moves[:, column].tolist(), strict=True) if d}
            totals = {name: np.zeros((2, len(self.groups))) for name in fields}
            with self.sea(sums, (), moved) as sea, np.errstate(all="ignore"):
                sea.state = np.array([state, d_state[:, column]])
                for _ in range(MONTHS):
                    means = sea.advance()
                    for name, field in fields.items():
                        totals[name] += self._annual_weight(name) * means[field]
                following, d_next[:, column] = sea.state
            for name in fields:
                d_outputs[name][:, column] = totals[name][1]
        if not directions:
            year = self.run(state, 1)
            return Tangent(year.state, d_next, {n: year.annual[n][0] for n in fields}, d_outputs)
        return Tangent(following, d_next, {name: totals[name][0] for name in fields}, d_outputs)

    def _annual_weight(self, output: str) -> float:
        return 1.0 if "{period}" in self.outputs[output].unit else 1 / MONTHS

    def _means(self, sea: Sea, sums: Mapping[str, Vector]) -> dict[str, Vector]:
        """Amounts are weighted by area, and rates and shares by biomass."""
        biomass = sums["biomass"][0]
        per_biomass = quotient(1, biomass)
        return {
            name: sea.shared(field, sea.month)
            if field not in sums
            else sums[field][0] * (1 if "{biomass}" in self.outputs[name].unit else per_biomass)
            for name, field in self._fields.items()
        }


def _year(sea: Sea, sides: Vector) -> Vector:
    with np.errstate(all="ignore"):
        sea.state = sides
        for _ in range(MONTHS):
            sea.advance()
    return sea.state
