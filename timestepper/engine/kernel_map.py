"""The annual map of any system of formulas, run by its generated kernels."""

import copy
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from skebub.base.arrays import Indices, Vector
from skebub.timestepper.engine.annual_map import AnnualMap, OutputKind, Tangent, Trajectory
from skebub.timestepper.engine.blueprint import Blueprint, state_layout
from skebub.timestepper.engine.kernels import load_kernels
from skebub.timestepper.engine.memory import Layout, Records, set_fields, wire

Stage = Callable[[int, Records], None]
"""A part of the month: it takes the month, counted from 1, and changes the records."""

_layout = functools.lru_cache(maxsize=64)(Layout)


class KernelMap(AnnualMap):
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self.groups = tuple(blueprint.groups)
        self.links = tuple((self.groups[i], self.groups[j]) for i, j in blueprint.links)
        self.outputs = {
            name: OutputKind(axis, meaning, unit)
            for name, axis, _, meaning, unit in self.kernels("step").OUTPUTS
        }
        self.layout = state_layout(blueprint.state)
        self.start = np.concatenate([np.full(len(b.rows), b.start, float) for b in blueprint.state])
        self.reference = np.asarray(blueprint.reference, float)
        self.parameters = {each.name: each.value for each in blueprint.parameters}
        self.keeps_sign = blueprint.keeps_sign

        self._places = {each.name: each for each in blueprint.parameters}
        self._stand_ins: dict[str, Stage] = {}
        self._values = self.memory_layout("step")
        self._state_slots = self.state_slots(self._values)
        self._prepared = self._values.zeros()
        wire(self._values.records(self._prepared), blueprint.links)
        self._fill(blueprint.fixed, self.parameters)

    def kernels(self, flavour: str) -> ModuleType:
        return load_kernels(self.blueprint.system, flavour, self.blueprint.replacements)

    def memory_layout(self, flavour: str) -> Layout:
        """Of the value records for `step`, and of the lane records for the other flavours."""
        counts = len(self.groups), len(self.links)
        return _layout(self.kernels(flavour), *counts, lanes=flavour != "step")

    def state_slots(self, layout: Layout) -> Indices:
        slots = [s for block in self.blueprint.state for s in layout.slots(block.field, block.rows)]
        return np.array(slots, np.intp)

    def parameter_slots(self, layout: Layout, names: Sequence[str]) -> tuple[Indices, Indices]:
        """The slots that some parameters fill, and for each slot its parameter's position."""
        slots: list[int] = []
        owners: list[int] = []
        for position, name in enumerate(names):
            place = self._places[name]
            found = layout.slots(place.field, place.rows, place.month)
            slots += found
            owners += [position] * len(found)
        return np.array(slots, np.intp), np.array(owners, np.intp)

    def load(self, state: Vector) -> tuple[Vector, Records]:
        """Fresh memory that holds the parameters and a state, and the kernels' view of it."""
        memory = self._prepared.copy()
        memory[self._state_slots] = state
        return memory, self._values.records(memory)

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        changed = self._copy()
        changed.parameters = {**self.parameters, **values}
        changed._fill({}, values)
        return changed

    def with_settings(self, fields: Mapping[str, ArrayLike]) -> Self:
        """The map with other values of some switches or counts."""
        changed = self._copy()
        changed._fill(fields, {})
        return changed

    def with_stage(self, name: str, stage: Stage) -> Self:
        """The map with Python code in place of one stage of the month. It has no derivatives."""
        changed = self._copy()
        changed._stand_ins = {**self._stand_ins, name: stage}
        changed.smooth = False
        return changed

    def step(self, state: Vector) -> Vector:
        if self._stand_ins:
            return super().step(state)
        memory, records = self.load(state)
        self.kernels("step").year(records)
        return memory[self._state_slots]

    def run(self, state: Vector, years: int, *, monthly: bool = False) -> Trajectory:
        kernels = self.kernels("step")
        memory, records = self.load(state)
        tables, annual = self._allocate(years)
        by_month = self._allocate(years, kernels.MONTHS)[1] if monthly else {}
        if monthly or self._stand_ins:
            fields = {name: field for name, _, field, *_ in kernels.OUTPUTS if monthly}
            for year in range(years):
                for month in self._months(records):
                    for name, field in fields.items():
                        column = self._values.column(field, month)
                        by_month[name][year, month - 1] = memory[column]
                for name, table in annual.items():
                    table[year] = memory[self._values.column(f"annual_{name}")]
        else:
            kernels.run(records, tables["group"], tables["link"])
        return Trajectory(memory[self._state_slots], annual, by_month)

    def tangent(
        self,
        state: Vector,
        d_state: Vector,
        parameters: Sequence[str] = (),
        d_parameters: Vector | None = None,
    ) -> Tangent:
        if not self.smooth:
            raise NotImplementedError("a map with a stand-in stage has no derivatives")
        kernels, layout = self.kernels("tangent"), self.memory_layout("tangent")
        state_slots = self.state_slots(layout)
        parameter_slots, owners = self.parameter_slots(layout, parameters)
        names = [name for name, *_ in kernels.OUTPUTS]
        directions = d_state.shape[1]
        d_next = np.empty((len(state), directions))
        d_outputs = {name: np.empty((self.width(name), directions)) for name in names}
        lanes = layout.zeros()
        tangents = layout.records(lanes)
        for first in range(0, max(directions, 1), kernels.LANES):
            block = np.arange(first, min(first + kernels.LANES, directions))
            memory, records = self.load(state)
            if first:
                lanes.fill(0.0)
            lanes[state_slots, : len(block)] = d_state[:, block]
            if parameters:
                lanes[parameter_slots, : len(block)] = (
                    owners[:, None] == block
                    if d_parameters is None
                    else d_parameters[np.ix_(owners, block)]
                )
                kernels.prepare(records, tangents)
            kernels.year(records, tangents)
            d_next[:, block] = lanes[state_slots, : len(block)]
            for name in names:
                d_outputs[name][:, block] = lanes[layout.column(f"annual_{name}"), : len(block)]
        outputs = {name: memory[self._values.column(f"annual_{name}")].copy() for name in names}
        return Tangent(memory[self._state_slots], d_next, outputs, d_outputs)

    def linearised(self, state: Vector) -> Callable[[Vector], Vector]:
        kernels, layout = self.kernels("tangent"), self.memory_layout("tangent")
        # Kept between products: for a large web, fresh memory costs more than the year does.
        lanes, slots = layout.zeros(), self.state_slots(layout)
        tangents = layout.records(lanes)

        def product(direction: Vector) -> Vector:
            for block in self.blueprint.state:
                lanes[layout.column(block.field)] = 0.0
            lanes[slots, 0] = direction
            kernels.year(self.load(state)[1], tangents)
            return lanes[:, 0][slots]

        return product

    def start_derivative(self, parameters: Sequence[str]) -> Vector:
        derivative = super().start_derivative(parameters)
        places = (self._places[name] for name in parameters)
        columns: dict[tuple[str | None, int], tuple[int, float]] = {
            (place.field, row): (column, place.value)
            for column, place in enumerate(places)
            for row in place.rows
        }
        followed = ((block.follows, row) for block in self.blueprint.state for row in block.rows)
        for element, key in enumerate(followed):
            if key in columns and self.start[element]:
                column, value = columns[key]
                derivative[element, column] = self.start[element] / value
        return derivative

    def _months(self, records: Records) -> Iterator[int]:
        """Step through one year from Python, pausing after each month."""
        kernels = self.kernels("step")
        stages = [self._stand_ins.get(name, getattr(kernels, name)) for name in kernels.STAGES]
        kernels.open_year(1, records)
        for month in range(1, kernels.MONTHS + 1):
            for stage in stages:
                stage(month, records)
            yield month
        kernels.close_year(1, records)

    def _allocate(self, *periods: int) -> tuple[dict[str, Vector], dict[str, Vector]]:
        """One table for each axis, and each output's part of them."""
        tables: dict[str, Vector] = {}
        parts: dict[str, Vector] = {}
        for axis, width in (("group", len(self.groups)), ("link", len(self.links))):
            names = [name for name, kind in self.outputs.items() if kind.axis == axis]
            tables[axis] = np.empty((len(names), *periods, width))
            parts.update(zip(names, tables[axis], strict=True))
        return tables, parts

    def _copy(self) -> Self:
        changed = copy.copy(self)
        changed._prepared = self._prepared.copy()
        return changed

    def _fill(self, fields: Mapping[str, ArrayLike], parameters: Mapping[str, float]) -> None:
        records = self._values.records(self._prepared)
        set_fields(records, fields)
        slots, owners = self.parameter_slots(self._values, list(parameters))
        self._prepared[slots] = np.fromiter(parameters.values(), float)[owners]
        self.kernels("step").prepare(records)
