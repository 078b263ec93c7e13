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

from skebub.timestepper.blueprint import Blueprint
from skebub.timestepper.kernels import load_kernels
from skebub.timestepper.records import Indices, Layout, Vector

_T = TypeVar("_T")


class CellKernels:
    """One flavour of a blueprint's kernels, and one block's memory with the parameters in it."""

    def __init__(self, blueprint: Blueprint, *, tangents: bool) -> None:
        flavour = "cell_tangent" if tangents else "cells"
        self.module = load_kernels(blueprint.system, flavour, blueprint.replacements)
        self.sides = 1 + tangents
        counts = len(blueprint.groups), len(blueprint.links)
        self.values_layout = Layout(self.module, *counts, lanes=False)
        self.lanes_layout = Layout(self.module, *counts, lanes=True)
        self._places = {each.name: each for each in blueprint.parameters}

        self.values = self.values_layout.zeros()
        records = self.values_layout.records(self.values)
        _, groups, links = records
        predators, links["prey"] = np.array(blueprint.links, np.intp).reshape(-1, 2).T
        for field, side in (("first_link", "left"), ("end_link", "right")):
            groups[field] = np.searchsorted(predators, np.arange(len(groups)), side)  # type: ignore[call-overload]
        for field, value in blueprint.fixed.items():
            next(each for each in records if field in (each.dtype.names or ()))[field] = value
        for _, value, *place in blueprint.parameters:
            self.values[self.values_layout.slots(*place)] = value  # type: ignore[arg-type]
        self.lanes = self.lanes_layout.zeros()
        ours, theirs = self.lanes_layout.shared_slots(self.values_layout)
        self.lanes[ours] = self.values[theirs, None]

    def tangents(self, d_parameters: Mapping[str, float]) -> Vector:
        """Memory for the derivatives of one block, as some parameters move."""
        memory = self.lanes_layout.zeros()
        for name in d_parameters.keys() & self._places.keys():
            _, _, field, rows, month = self._places[name]
            memory[self.lanes_layout.slots(field, rows, month)] = d_parameters[name]
        return memory


class _Block:
    """One thread's memory."""

    def __init__(self, kernels: CellKernels, d_parameters: Mapping[str, float]) -> None:
        self.values = kernels.values.copy()
        lanes = kernels.lanes_layout.zeros()
        lanes[:] = kernels.lanes
        self.memories = (lanes, kernels.tangents(d_parameters)) if kernels.sides > 1 else (lanes,)
        self.records = (
            kernels.values_layout.records(self.values),
            *map(kernels.lanes_layout.records, self.memories),
        )


class Sweep:
    """Some fields of every cell, and the threads that work on them. The threads live in a `with`."""

    def __init__(
        self,
        kernels: CellKernels,
        cells: int,
        fields: Iterable[str],
        d_parameters: Mapping[str, float],
        threads: int = 1,
    ) -> None:
        self.kernels = kernels
        self.stages: list[str] = kernels.module.STAGES
        layout, lanes = kernels.lanes_layout, kernels.module.LANES
        self._pairs: dict[str, Indices] = {}
        rows = 0
        for name in filter(layout.__contains__, dict.fromkeys(fields)):
            slots = range(len(kernels.lanes))[layout.column(name)]
            self._pairs[name] = np.array([range(rows, rows + len(slots)), slots], np.intp).T
            rows += len(slots)
        blocks = -(-cells // lanes)
        self._table = np.zeros((kernels.sides, rows, blocks, lanes))
        flat = self._table.reshape(kernels.sides, rows, blocks * lanes)
        flat[0, :, cells:] = 1.0  # the last block's spare lanes compute something harmless
        sizes = np.cumsum([len(each) for each in self._pairs.values()])
        self.fields: dict[str, Vector] = dict(
            zip(self._pairs, np.split(flat[..., :cells], sizes, 1), strict=False)
        )
        """By name: side × group or link × cell. A field that all cells share is left out."""

        bounds = np.linspace(0, blocks, threads + 1).astype(int).tolist()
        self._work = [(_Block(kernels, d_parameters), span) for span in itertools.pairwise(bounds)]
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
        """Set a parameter for all cells: side × group."""
        for block, _ in self._work:
            if field in self.kernels.lanes_layout:
                for memory, side in zip(block.memories, values, strict=True):
                    memory[self.kernels.lanes_layout.column(field)] = side[:, None]
            else:
                block.values[self.kernels.values_layout.column(field)] = values[0]

    def shared(self, field: str, month: int) -> Vector:
        """A quantity that all cells share, by group, as the last sweep left it."""
        return self._work[0][0].values[self.kernels.values_layout.column(field, month)]

    def runner(
        self, reads: Sequence[str], writes: Sequence[str], last_stage: str
    ) -> Callable[[int], None]:
        """A function that runs a month up to a stage, from some fields into others."""
        stages = self.stages.index(last_stage) + 1
        sources, targets = (
            np.concatenate([self._pairs[name] for name in names if name in self._pairs]).copy()
            for names in (reads, writes)
        )

        def run(month: int) -> None:
            def work(share: tuple[_Block, tuple[int, int]]) -> None:
                block, span = share
                arrays = self._table, sources, targets, block.memories
                self.kernels.module.sweep(month, stages, span, *arrays, *block.records)

            self.in_parallel(work, self._work)

        return run

    def in_parallel(self, work: Callable[[_T], Any], items: Sequence[_T]) -> None:
        """Deal the items out among the threads, and wait for them all."""
        threads = len(self._work) if self._pool else 1

        def take(first: int) -> None:
            for item in items[first::threads]:
                work(item)

        others = [self._pool.submit(take, n) for n in range(1, threads)] if self._pool else []
        take(0)
        for each in others:
            each.result()
