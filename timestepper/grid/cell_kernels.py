"""Run a system's month in every cell of a grid, a block of lanes at a time.

Each thread has one block's memory, which holds the parameters and stays in the processor's cache.
Only what differs between cells is kept for the whole grid, in one table. The first axis of most
arrays here is the *side*: the values, and then their derivatives if there are any.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self, TypeVar

import numpy as np

from skebub.base.arrays import Indices, Vector
from skebub.timestepper.engine.blueprint import Blueprint
from skebub.timestepper.engine.kernels import load_kernels
from skebub.timestepper.engine.memory import Layout

_T = TypeVar("_T")
Rows = Mapping[str, Sequence[int] | None]
"""Some fields, each with the groups or links that are meant. None means all."""


class CellKernels:
    """One flavour of a blueprint's kernels, and one block's memory with the parameters in it."""

    def __init__(self, blueprint: Blueprint, *, tangents: bool) -> None:
        flavour = "cell_tangent" if tangents else "cells"
        self.module = load_kernels(blueprint.system, flavour, blueprint.replacements)
        self.sides = 1 + tangents
        counts = blueprint.counts(self.module.AXES)
        self.values_layout = Layout(self.module.FIELDS, counts)
        self.lanes_layout = Layout(self.module.LANE_FIELDS, counts, self.module.LANES)
        self._places = {each.name: each for each in blueprint.parameters}

        self.values = self.values_layout.filled(blueprint)
        self.lanes = self.lanes_layout.zeros()
        ours, theirs = self.lanes_layout.shared_slots(self.values_layout)
        self.lanes[ours] = self.values[theirs, None]

    def tangents(self, d_parameters: Mapping[str, float]) -> Vector:
        """Memory for the derivatives of one block, as some parameters move."""
        memory = self.lanes_layout.zeros()
        moving = [place for name, place in self._places.items() if name in d_parameters]
        self.lanes_layout.put(memory, moving, (d_parameters[each.name] for each in moving))
        return memory


class _Block:
    """One thread's memory."""

    def __init__(self, kernels: CellKernels, d_parameters: Mapping[str, float]) -> None:
        self.values = kernels.values.copy()
        lanes = kernels.lanes_layout.zeros()
        lanes[:] = kernels.lanes
        self.memories = (lanes, kernels.tangents(d_parameters)) if kernels.sides > 1 else (lanes,)
        self.stores = (
            kernels.values_layout.store(self.values),
            *map(kernels.lanes_layout.store, self.memories),
        )


class Sweep:
    """Some fields of every cell, and the threads that work on them. These live in a `with`."""

    def __init__(
        self,
        kernels: CellKernels,
        weights: Vector,
        fields: Iterable[str],
        d_parameters: Mapping[str, float],
        threads: int = 1,
    ) -> None:
        """`weights` has each cell's weight in a sum."""
        self.kernels, self.weights = kernels, weights
        self.stages: list[str] = kernels.module.STAGES
        cells, lanes = len(weights), kernels.module.LANES
        blocks = -(-cells // lanes)
        names = [name for name in dict.fromkeys(fields) if name in kernels.lanes_layout]
        bounds = np.cumsum([0, *(len(self._slots(name)) for name in names)]).tolist()
        self._rows = dict(
            zip(names, itertools.starmap(range, itertools.pairwise(bounds)), strict=True)
        )
        self._table = np.zeros((kernels.sides, bounds[-1], blocks, lanes))
        self._lane_weights = np.pad(weights, (0, blocks * lanes - cells)).reshape(blocks, lanes)
        self._flat = self._table.reshape(kernels.sides, bounds[-1], blocks * lanes)
        self.fields: dict[str, Vector] = {
            name: self._flat[:, rows.start : rows.stop, :cells] for name, rows in self._rows.items()
        }
        """By name: side × group or link × cell."""

        shares = np.linspace(0, blocks, threads + 1).astype(int).tolist()
        self._work = [(_Block(kernels, d_parameters), span) for span in itertools.pairwise(shares)]
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        if len(self._work) > 1:
            self._pool = ThreadPoolExecutor(len(self._work) - 1)
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown()
            self._pool = None

    def share(self, field: str, values: Vector) -> None:
        """Set a field for all cells: side × group."""
        for block, _ in self._work:
            if field in self.kernels.lanes_layout:
                for memory, side in zip(block.memories, values, strict=True):
                    memory[self.kernels.lanes_layout.slots(field, 1)] = side[:, None]
            else:
                block.values[self.kernels.values_layout.slots(field, 1)] = values[0]

    def shared(self, field: str, month: int) -> Vector:
        """A quantity that all cells share, by group, as the last sweep left it."""
        return self._work[0][0].values[self.kernels.values_layout.slots(field, month)]

    def runner(
        self, last_stage: str, reads: Rows, writes: Rows, sums: Mapping[str, str | None]
    ) -> Callable[[int], dict[str, Vector]]:
        """A function that runs a month up to a stage, from some fields into others.

        It returns the sum over the cells of each field in `sums`, times the field paired with it.
        """
        stages, cells = self.stages.index(last_stage) + 1, len(self.weights)
        summed = [
            zip(self._slots(name), self._slots(by) if by else itertools.repeat(-1), strict=False)
            for name, by in sums.items()
        ]
        routes = self._route(reads), self._route(writes), _pairs(itertools.chain(*summed))
        bounds = np.cumsum([0, *(len(self._slots(name)) for name in sums)]).tolist()
        shape = (self.kernels.sides, bounds[-1], self.kernels.module.LANES)
        totals = np.zeros((len(self._work), *shape))

        def run(month: int) -> dict[str, Vector]:
            def work(thread: int) -> None:
                block, span = self._work[thread]
                arrays = (self._table, self._lane_weights), routes, block.memories, totals[thread]
                self.kernels.module.sweep(month, stages, span, *arrays, *block.stores)

            # The last block's spare lanes repeat a real cell, so they cannot overflow alone.
            self._flat[..., cells:] = self._flat[..., cells - 1 : cells]
            self.in_parallel(work, range(len(self._work)))
            whole = totals.sum(axis=(0, 3))
            return {
                name: whole[:, a:b] for name, a, b in zip(sums, bounds, bounds[1:], strict=False)
            }

        return run

    def in_parallel(self, work: Callable[[_T], Any], items: Sequence[_T]) -> None:
        """Each thread takes the next item as it comes free. Returns when all are done."""
        waiting = iter(items)

        def take() -> None:
            for item in waiting:
                work(item)

        others = [self._pool.submit(take) for _ in self._work[1:]] if self._pool else []
        take()
        for each in others:
            each.result()

    def _slots(self, field: str) -> list[int]:
        return list(self.kernels.lanes_layout.slots(field, 1))

    def _route(self, fields: Rows) -> Indices:
        return _pairs(
            (self._rows[name][row], self._slots(name)[row])
            for name, rows in fields.items()
            if name in self._rows
            for row in (range(len(self._rows[name])) if rows is None else rows)
        )


def _pairs(pairs: Iterable[tuple[int, int]]) -> Indices:
    return np.array(list(pairs), np.intp).reshape(-1, 2)
