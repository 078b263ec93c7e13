"""The annual map of any system of formulas, run by its generated kernels."""

import copy
import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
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
from skebub.timestepper.engine.memory import Fields, Layout, RecentSlots, Routes, RowLayout, Store

Stage = Callable[[int, Fields], None]
"""A part of the month: it takes the month, counted from 1, and changes some fields."""

_layout, _row_layout = map(functools.lru_cache(maxsize=32), (Layout, RowLayout))
_NO_ROUTES, _NO_RESULTS = np.empty((0, 3), np.intp), np.empty(0)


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
        self._parameter_slots = RecentSlots(self._places)
        self._stand_ins: dict[str, Stage] = {}
        self._months: int = self.kernels("step").MONTHS
        self._counts = blueprint.counts(self.kernels("step").AXES)
        self._layouts: dict[str, Layout] = {}
        self._routes: dict[tuple[Layout, tuple[str, ...]], Routes] = {}
        self._values = _layout(self.kernels("step").FIELDS, self._counts)
        self._use_state(blueprint.state)
        self._prepared = self._values.filled(blueprint)
        self._fill({}, {})
        self.start = self._first_state()

    def kernels(self, flavour: str) -> ModuleType:
        return load_kernels(self.blueprint.system, flavour, self.blueprint.replacements)

    def memory_layout(self, flavour: str) -> Layout:
        """Of the memory that a flavour has on lanes."""
        if flavour not in self._layouts:
            kernels = self.kernels(flavour)
            self._layouts[flavour] = (
                _row_layout(kernels, self._counts, tuple(self.blueprint.links))
                if hasattr(kernels, "ROW_FIELDS")
                else _layout(kernels.LANE_FIELDS, self._counts, kernels.LANES)
            )
        return self._layouts[flavour]

    def state_slots(self, layout: Layout) -> Indices:
        if layout not in self._slots:
            slots = [layout.slots(block.field)[list(block.rows)] for block in self._state]
            self._slots[layout] = np.concatenate(slots)
        return self._slots[layout]

    def prepared(self, field: str) -> Vector:
        """A quantity that follows from the parameters alone, in each of its rows."""
        values: Vector = self._prepared[self._values.slots(field, 1)]
        return values

    def parameter_slots(self, layout: Layout, names: Sequence[str]) -> tuple[Indices, Indices]:
        """The slots that some parameters fill, and for each slot its parameter's position."""
        return self._parameter_slots(layout, tuple(names))

    def plain(self, state: Vector) -> Fields:
        """Fresh plain tables that hold the parameters and a state."""
        memory = self._prepared.copy()
        memory[self.state_slots(self._values)] = state
        return Fields(self._values, memory)

    def load(self, state: Vector, flavour: str = "step") -> Fields:
        """The same, for a flavour that has rows on lanes. It holds only what its year needs."""
        layout = self.memory_layout(flavour)
        assert isinstance(layout, RowLayout)
        if layout not in self._by_rows:
            self._by_rows[layout] = layout.converted(self._values, self._prepared)
        memory = layout.copy_of(self._by_rows[layout])
        memory[self.state_slots(layout)] = state
        return Fields(layout, memory)

    def take(self, stage: str, month: int, fields: Fields) -> None:
        """Run one generated stage of the month on what `load` gave."""
        kernels = self.kernels("step")
        kernels.take(1 + kernels.STAGES.index(stage), month, fields.store)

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

    def keeping(self, outputs: Collection[str]) -> Self:
        changed = copy.copy(self)
        changed.outputs = {name: kind for name, kind in self.outputs.items() if name in outputs}
        return changed

    def with_stage(self, name: str, stage: Stage) -> Self:
        """The map with Python code in place of one stage of the month. It has no derivatives."""
        changed = self._copy()
        changed._stand_ins = {**self._stand_ins, name: stage}
        changed.smooth = False
        return changed

    def step(self, state: Vector) -> Vector:
        return super().step(state) if self._stand_ins else self._state_in(self._stepped(state))

    def run(self, state: Vector, years: int, *, monthly: bool = False) -> Trajectory:
        kernels, fields = self.kernels("step"), self.load(state)
        routes, results, annual = self.routes(fields.layout, self.outputs).tables(years)
        by_month = {n: np.empty((years, self._months, self.width(n))) for n in annual if monthly}
        if monthly or self._stand_ins:
            sources = [
                (by_month[name], fields.layout.slots(field).T[..., : self.width(name)])
                for name, _, field, *_ in kernels.OUTPUTS
                if name in by_month
            ]
            slots, firsts, steps = routes.T
            for year in range(years):
                for month in self._month_by_month(fields):
                    for table, source in sources:
                        of_month = source if source.ndim == 1 else source[month - 1]
                        table[year, month - 1] = fields.memory[of_month]
                results[firsts + year * steps] = fields.memory[slots]
        else:
            kernels.run(years, self._months, routes, results, fields.store)
        if self._months != kernels.MONTHS:
            annual = {name: self._for_a_year(name, table) for name, table in annual.items()}
        return Trajectory(self._state_in(fields), annual, by_month)

    def routes(self, layout: Layout, outputs: Iterable[str]) -> Routes:
        if (key := (layout, tuple(outputs))) not in self._routes:
            self._routes[key] = Routes({name: self._output_slots(name, layout) for name in key[1]})
        return self._routes[key]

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
        state_slots, own_slots = self.state_slots(layout), self.state_slots(self._values)
        slots = {name: self._output_slots(name, layout) for name, *_ in kernels.OUTPUTS}
        directions = d_state.shape[1]
        d_next = np.empty((len(state), directions))
        d_outputs = {name: np.empty((self.width(name), directions)) for name in slots}
        for block, values, tangents in self._blocks(directions, parameters, d_parameters):
            memory, lanes = values[0], tangents[0][:, : block.stop - block.start]
            memory[own_slots], lanes[state_slots] = state, d_state[:, block]
            kernels.year(self._months, values, tangents)
            d_next[:, block] = lanes[state_slots]
            for name, table in d_outputs.items():
                table[:, block] = self._for_a_year(name, lanes[slots[name]])
        outputs = {
            name: self._for_a_year(name, memory[self._output_slots(name, self._values)])
            for name in slots
        }
        return Tangent(memory[own_slots], d_next, outputs, d_outputs)

    def linearised(self, state: Vector) -> Callable[[Vector], Vector]:
        layout, start = self.load(state, "direction")
        memory, tangents, slots = layout.zeros(), layout.zeros(), self.state_slots(layout)
        whole_state = self._whole_state(layout)

        def product(direction: Vector) -> Vector:
            memory[:], tangents[whole_state] = start, 0.0
            tangents[slots] = direction
            self.kernels("direction").year(self._months, *map(layout.store, (memory, tangents)))
            return tangents[slots]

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
            lambda state: self._state_in(month._stepped(state)),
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
            for lanes, _, (memory, _) in self._blocks(len(parameters), parameters, None):
                derivative[:, lanes] = memory[slots, : lanes.stop - lanes.start]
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

    def _first_state(self) -> Vector:
        return np.concatenate(
            [
                self.prepared(block.field)[list(block.rows)]
                if block.start is None
                else np.full(len(block.rows), block.start, float)
                for block in self._state
            ]
        )

    def _stepped(self, state: Vector) -> Fields:
        fields = self.load(state)
        self.kernels("step").run(1, self._months, _NO_ROUTES, _NO_RESULTS, fields.store)
        return fields

    def _whole_state(self, layout: Layout) -> Indices:
        """With the rows that are not in the state vector, such as a forced group's biomass."""
        return np.concatenate([layout.slots(block.field) for block in self.blueprint.state])

    def _state_in(self, fields: Fields) -> Vector:
        return fields.memory[self.state_slots(fields.layout)]

    def _blocks(
        self, directions: int, parameters: Sequence[str], d_parameters: Vector | None
    ) -> Iterator[tuple[slice, Store, Store]]:
        """Each block of directions, with its values and its tangents prepared."""
        kernels, layout = self.kernels("tangent"), self.memory_layout("tangent")
        slots, owners = self.parameter_slots(layout, parameters)
        whole_state = self._whole_state(layout)
        with layout.borrowed() as lanes:
            lanes.fill(0.0)
            for first in range(0, max(directions, 1), kernels.LANES):
                block = slice(first, min(first + kernels.LANES, directions))
                stores = self._values.store(self._prepared.copy()), layout.store(lanes)
                lanes[whole_state] = 0.0
                if parameters:
                    lanes[slots, : block.stop - first] = (
                        owners[:, None] == np.arange(first, block.stop)
                        if d_parameters is None
                        else d_parameters[owners, block]
                    )
                    kernels.prepare(*stores)
                yield block, *stores

    def _output_slots(self, name: str, layout: Layout) -> Indices:
        return layout.slots(f"annual_{name}")[: self.width(name)]

    def _for_a_year(self, name: str, output: Vector) -> Vector:
        """From a step that may be only part of one."""
        kernels = self.kernels("step")
        is_whole = self._months == kernels.MONTHS or name in kernels.SNAPSHOTS
        return output if is_whole else output * (kernels.MONTHS / self._months)

    def _month_by_month(self, fields: Fields) -> Iterator[int]:
        """Step through one year from Python, pausing after each month."""
        kernels, store = self.kernels("step"), fields.store
        kernels.take(0, 1, store)
        for month in range(1, self._months + 1):
            for number, name in enumerate(kernels.STAGES, 1):
                if name in self._stand_ins:
                    self._stand_ins[name](month, fields)
                else:
                    kernels.take(number, month, store)
            yield month
        kernels.take(len(kernels.STAGES) + 1, 1, store)

    def _copy(self) -> Self:
        changed = copy.copy(self)
        changed._prepared = self._prepared.copy()
        vars(changed).pop("shortcut", None)
        return changed

    def _fill(self, fields: Mapping[str, ArrayLike], parameters: Mapping[str, float]) -> None:
        self._by_rows: dict[Layout, Vector] = {}
        self._values.set_fields(self._prepared, fields)
        slots, owners = self.parameter_slots(self._values, list(parameters))
        self._prepared[slots] = np.fromiter(parameters.values(), float)[owners]
        self.kernels("step").prepare(self._values.store(self._prepared))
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
