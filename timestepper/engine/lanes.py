"""One annual map in every lane of a kernel, each lane with its own parameters and state."""

import os
import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from skebub.base.arrays import Vector
from skebub.timestepper.engine.kernel_map import KernelMap


def processors() -> int:
    """How many threads can each run a block of lanes at once."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Lanes:
    """The memory for one block of lanes. It starts with the map's own values in each lane.

    The lane is the last axis of every array.
    """

    def __init__(self, annual_map: KernelMap) -> None:
        self.kernels = annual_map.kernels("lanes")
        self.width: int = self.kernels.LANES
        self.layout = annual_map.memory_layout("lanes")
        self.state_slots = annual_map.state_slots(self.layout)
        self.seconds = 0.0
        """Spent in the kernels by `prepare` and `run`."""
        self.memory = self.layout.zeros()
        self.load(annual_map)

    def load(self, annual_map: KernelMap) -> None:
        """Start again from another map of the same groups and links."""
        self._map = annual_map
        values = annual_map.plain(annual_map.start)
        ours, theirs = self.layout.shared_slots(values.layout)
        in_each_lane = np.zeros(len(self.memory))
        in_each_lane[ours] = values.memory[theirs]
        self.memory[:] = in_each_lane[:, None]
        self.stores = values.store, self.layout.store(self.memory)

    @property
    def state(self) -> Vector:
        return self.memory[self.state_slots]

    @state.setter
    def state(self, state: ArrayLike) -> None:
        self.memory[self.state_slots] = state

    def by_group(self, field: str) -> Vector:
        """A quantity that the formulas watch, as it now stands."""
        return self.memory[self.layout.slots(field)[: len(self._map.groups)]]

    def set_parameters(self, names: Sequence[str], values: Vector) -> None:
        """Give each named parameter its row of values, and work out what follows from them."""
        slots, owners = self._map.parameter_slots(self.layout, names)
        self.memory[slots] = values[owners]
        self.prepare()

    def prepare(self) -> None:
        self._call(self.kernels.prepare)

    def run(self, years: int, outputs: Sequence[str] | None = None) -> dict[str, Vector]:
        """Advance the state. Each headline output, or each of some, comes as year × row × lane."""
        names = [name for name, *_ in self.kernels.OUTPUTS] if outputs is None else outputs
        routes, results, tables = self._map.routes(self.layout, names).tables(years, self.width)
        self._call(self.kernels.run, years, self.kernels.MONTHS, routes, results)
        return tables

    def _call(self, kernel: Callable[..., None], *first: object) -> None:
        started = time.perf_counter()
        kernel(*first, *self.stores)
        self.seconds += time.perf_counter() - started
