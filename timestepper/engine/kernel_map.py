"""The annual map of any system of formulas, run by its generated kernels."""

import copy
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from skebub.base.arrays import Indices, Vector
from skebub.timestepper.engine.annual_map import (
    AnnualMap,
    OutputKind,
    Shortcut,
    Tangent,
    Trajectory,
)
from skebub.timestepper.engine.blueprint import Blueprint, StateBlock, state_layout
from skebub.timestepper.engine.kernels import load_kernels
from skebub.timestepper.engine.memory import Layout, Records, set_fields

Stage = Callable[[int, Records], None]
"""A part of the month: it takes the month, counted from 1, and changes the records."""

_layout = functools.lru_cache(maxsize=16)(Layout)
_SMALL_STATE = 600


class KernelMap(AnnualMap):
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        named = tuple(blueprint.groups)
        self.groups, self.fleets = named[: len(named) - blueprint.hidden], tuple(blueprint.fleets)
        self.links = tuple((named[i], named[j]) for i, j in blueprint.links)
        self.outputs = {
            name: OutputKind(axis, meaning, unit)
            for name, axis, _, meaning, unit in self.kernels("step").OUTPUTS
        }
        self.parameters = {each.name: each.value for each in blueprint.parameters}
        self.keeps_sign = blueprint.keeps_sign

        self._places = {each.name: each for each in blueprint.parameters}
        self._stand_ins: dict[str, Stage] = {}
        self._months: int = self.kernels("step").MONTHS
        self._values = self.memory_layout("step")
        self._use_state(blueprint.state)
        self._prepared = self._values.filled(blueprint)
        self._fill({}, {})
        self.start = self._first_state()

    def kernels(self, flavour: str) -> ModuleType:
        return load_kernels(self.blueprint.system, flavour, self.blueprint.replacements)

    def memory_layout(self, flavour: str) -> Layout:
        """Of a flavour's lane records, or of the value records if it has no lanes."""
        kernels = self.kernels(flavour)
        counts = self.blueprint.counts(kernels.AXES)
        return _layout(kernels, counts, lanes=flavour in ("tangent", "lanes"))

    def state_slots(self, layout: Layout) -> Indices:
        if layout not in self._slots:
            slots = [s for block in self._state for s in layout.slots(block.field, block.rows)]
            self._slots[layout] = np.array(slots, np.intp)
        return self._slots[layout]

    def prepared(self, field: str) -> Vector:
        """A quantity that follows from the parameters alone, in each of its rows."""
        return self._prepared[self._values.column(field)].copy()

    def parameter_slots(self, layout: Layout, names: Sequence[str]) -> tuple[Indices, Indices]:
        """The slots that some parameters fill, and for each slot its parameter's position."""
        return layout.parameter_slots(self._places[name] for name in names)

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

    def restarted(self) -> Self:
        """The map with the start that its formulas now give."""
        changed = self._copy()
        changed.start = self._first_state()
        return changed

    def with_stage(self, name: str, stage: Stage) -> Self:
        """The map with Python code in place of one stage of the month. It has no derivatives."""
        changed = self._copy()
        changed._stand_ins = {**self._stand_ins, name: stage}
        changed.smooth = False
        return changed

    def step(self, state: Vector) -> Vector:
        return super().step(state) if self._stand_ins else self._stepped(state)[self._state_slots]

    def run(self, state: Vector, years: int, *, monthly: bool = False) -> Trajectory:
        kernels = self.kernels("step")
        memory, records = self.load(state)
        tables, annual = self.tables("step", years)
        by_month = self.tables("step", years, self._months)[1] if monthly else {}
        if monthly or self._stand_ins or self._months != kernels.MONTHS:
            fields = {name: field for name, _, field, *_ in kernels.OUTPUTS if monthly}
            for year in range(years):
                for month in self._month_by_month(records):
                    for name, field in fields.items():
                        values = memory[self._values.column(field, month)]
                        by_month[name][year, month - 1] = values[: self.width(name)]
                for name, table in annual.items():
                    table[year] = self._output(name, memory, self._values)
        else:
            kernels.run(records, *tables)
        return Trajectory(memory[self._state_slots], annual, by_month)

    def tables(
        self, flavour: str, *periods: int, lanes: tuple[int, ...] = ()
    ) -> tuple[list[Vector], dict[str, Vector]]:
        """A table for each axis, as a flavour's `run` fills them, and each output's part."""
        by_axis: dict[str, list[str]] = {}
        for name, axis, *_ in self.kernels(flavour).OUTPUTS:
            by_axis.setdefault(axis, []).append(name)
        tables = [np.empty((len(n), *periods, self.width(n[0]), *lanes)) for n in by_axis.values()]
        names = itertools.chain(*by_axis.values())
        return tables, dict(zip(names, itertools.chain(*tables), strict=True))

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
        names = [name for name, *_ in kernels.OUTPUTS]
        directions = d_state.shape[1]
        d_next = np.empty((len(state), directions))
        d_outputs = {name: np.empty((self.width(name), directions)) for name in names}
        for block, memory, lanes, records in self._blocks(directions, parameters, d_parameters):
            memory[self._state_slots] = state
            lanes[state_slots, : len(block)] = d_state[:, block]
            kernels.year(self._months, *records)
            d_next[:, block] = lanes[state_slots, : len(block)]
            for name in names:
                d_outputs[name][:, block] = self._output(name, lanes, layout)[:, : len(block)]
        outputs = {name: self._output(name, memory, self._values) for name in names}
        return Tangent(memory[self._state_slots], d_next, outputs, d_outputs)

    def linearised(self, state: Vector) -> Callable[[Vector], Vector]:
        # One direction is not worth the compiling of another flavour until the state is large.
        flavour = "direction" if len(state) > _SMALL_STATE else "tangent"
        kernels, layout = self.kernels(flavour), self.memory_layout(flavour)
        # Kept between products: for a large web, fresh memory costs more than the year does.
        memory, slots = layout.zeros(), self.state_slots(layout)
        tangents, first_lane = layout.records(memory), memory.reshape(len(memory), -1)[:, 0]

        def product(direction: Vector) -> Vector:
            for block in self.blueprint.state:
                memory[layout.column(block.field)] = 0.0
            first_lane[slots] = direction
            kernels.year(self._months, self.load(state)[1], tangents)
            return first_lane[slots]

        return product

    @functools.cached_property
    def shortcut(self) -> Shortcut | None:
        """One month, in which whatever can is taken straight to its steady value."""
        if self.blueprint.steady is None or self._stand_ins or self._months == 1:
            return None
        month = self.with_settings(self.blueprint.steady)
        month._months = 1
        month._use_state([block for block in self._state if not block.settles])
        sizes = [len(block.rows) for block in self._state]
        kept = np.flatnonzero(np.repeat([not block.settles for block in self._state], sizes))
        leaps = np.repeat([block.leaps for block in self._state], sizes)[kept]
        month.start = self.start[kept]
        month.floor = None if self.floor is None else self.floor[kept]
        return Shortcut(
            month,
            kept,
            np.where(leaps, 1.0, self._months),
            lambda state: month._stepped(state)[self._state_slots],
            None if leaps.any() else self._months,
        )

    @property
    def derives_start(self) -> bool:
        """The formulas themselves work out the start from the parameters."""
        return any(block.start is None for block in self._state)

    def start_with(self, values: Mapping[str, float]) -> Vector:
        if self.derives_start:
            return self.with_parameters(values)._first_state()
        return super().start_with(values)

    def start_derivative(self, parameters: Sequence[str]) -> Vector:
        derivative = super().start_derivative(parameters)
        if self.derives_start:
            slots = self.state_slots(self.memory_layout("tangent"))
            for directions, _, lanes, _ in self._blocks(len(parameters), parameters, None):
                derivative[:, directions] = lanes[slots, : len(directions)]
        places = (self._places[name] for name in parameters)
        columns: dict[tuple[str | None, int], tuple[int, float]] = {
            (place.field, row): (column, place.value)
            for column, place in enumerate(places)
            for row in place.rows
        }
        followed = ((block.follows, row) for block in self._state for row in block.rows)
        for element, key in enumerate(followed):
            if key in columns and self.start[element]:
                column, value = columns[key]
                derivative[element, column] = self.start[element] / value
        return derivative

    def _use_state(self, blocks: Sequence[StateBlock]) -> None:
        self._state, self.layout = blocks, state_layout(blocks)
        self._slots: dict[Layout, Indices] = {}
        self._state_slots = self.state_slots(self._values)

    def _first_state(self) -> Vector:
        return np.concatenate(
            [
                self.prepared(block.field)[list(block.rows)]
                if block.start is None
                else np.full(len(block.rows), block.start, float)
                for block in self._state
            ]
        )

    def _stepped(self, state: Vector) -> Vector:
        memory, records = self.load(state)
        self.kernels("step").year(self._months, records)
        return memory

    def _blocks(
        self, directions: int, parameters: Sequence[str], d_parameters: Vector | None
    ) -> Iterator[tuple[Indices, Vector, Vector, tuple[Records, Records]]]:
        """Each block of directions, with values and tangents prepared, and the kernels' view."""
        kernels, layout = self.kernels("tangent"), self.memory_layout("tangent")
        slots, owners = self.parameter_slots(layout, parameters)
        with layout.borrowed() as lanes:
            tangents = layout.records(lanes)
            for first in range(0, max(directions, 1), kernels.LANES):
                block = np.arange(first, min(first + kernels.LANES, directions))
                memory = self._prepared.copy()
                records = self._values.records(memory), tangents
                lanes.fill(0.0)
                if parameters:
                    lanes[slots, : len(block)] = (
                        owners[:, None] == block
                        if d_parameters is None
                        else d_parameters[np.ix_(owners, block)]
                    )
                    kernels.prepare(*records)
                yield block, memory, lanes, records

    def _output(self, name: str, memory: Vector, layout: Layout) -> Vector:
        """The year's, from a step that may be only part of one."""
        values = memory[layout.column(f"annual_{name}")][: self.width(name)]
        kernels = self.kernels("step")
        return values * (1.0 if name in kernels.SNAPSHOTS else kernels.MONTHS / self._months)

    def _month_by_month(self, records: Records) -> Iterator[int]:
        """Step through one year from Python, pausing after each month."""
        kernels = self.kernels("step")
        stages = [self._stand_ins.get(name, getattr(kernels, name)) for name in kernels.STAGES]
        kernels.open_year(1, records)
        for month in range(1, self._months + 1):
            for stage in stages:
                stage(month, records)
            yield month
        kernels.close_year(1, records)

    def _copy(self) -> Self:
        changed = copy.copy(self)
        changed._prepared = self._prepared.copy()
        vars(changed).pop("shortcut", None)
        return changed

    def _fill(self, fields: Mapping[str, ArrayLike], parameters: Mapping[str, float]) -> None:
        records = self._values.records(self._prepared)
        set_fields(records, fields)
        self._values.put(self._prepared, [self._places[n] for n in parameters], parameters.values())
        self.kernels("step").prepare(records)
        given = self.blueprint.reference
        reference = self.prepared("reference_biomass") if given is None else given
        self.reference = np.asarray(reference, float)[: len(self.groups)]
        if any(block.floor for block in self._state):
            self.floor = np.concatenate(
                [
                    self.prepared(b.floor)[list(b.rows)] if b.floor else np.zeros(len(b.rows))
                    for b in self._state
                ]
            )
