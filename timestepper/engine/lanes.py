"""One annual map in every lane of a kernel, each lane with its own parameters and state."""

import os
import time
from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from skebub.base.arrays import Indices, Vector
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.engine.memory import Records


def processors() -> int:
    """How many threads can each run a block of lanes at once."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Lanes:
    """The memory for one block of lanes. It starts with the map's own values in each lane.

    Call any kernel as `lanes.kernels.need(month, *lanes.records)`, and `prepare` after a change
    of parameters. The lane is the last axis of every array.
    """

    def __init__(self, annual_map: KernelMap) -> None:
        self.kernels = annual_map.kernels("lanes")
        self.width: int = self.kernels.LANES
        self.layout = annual_map.memory_layout("lanes")
        self.state_slots = annual_map.state_slots(self.layout)
        self.seconds = 0.0
        """Spent in the kernels by `prepare` and `run`."""
        self._slots: dict[tuple[str, ...], tuple[Indices, Indices]] = {}
        self.memory = self.layout.zeros()
        self.records: tuple[Records, ...] = ((), self.layout.records(self.memory))
        self.load(annual_map)

    def load(self, annual_map: KernelMap) -> None:
        """Start again from another map of the same groups and links."""
        self._map = annual_map
        values, value_records = annual_map.load(annual_map.start)
        ours, theirs = self.layout.shared_slots(annual_map.memory_layout("step"))
        self.memory[ours] = values[theirs, None]
        self.records = (value_records, *self.records[1:])

    @property
    def state(self) -> Vector:
        return self.memory[self.state_slots]

    @state.setter
    def state(self, state: ArrayLike) -> None:
        self.memory[self.state_slots] = state

    def by_group(self, field: str) -> Vector:
        """A quantity that the formulas watch, as it now stands."""
        return self.memory[self.layout.column(field)][: len(self._map.groups)].copy()

    def set_parameters(self, names: Sequence[str], values: Vector) -> None:
        """Give each named parameter its row of values, and work out what follows from them."""
        if (key := tuple(names)) not in self._slots:
            self._slots[key] = self._map.parameter_slots(self.layout, names)
        slots, owners = self._slots[key]
        self.memory[slots] = values[owners]
        self.prepare()

    def prepare(self) -> None:
        self._call(self.kernels.prepare)

    def run(self, years: int) -> dict[str, Vector]:
        """Advance the state. Each headline output comes back as year × row × lane."""
        tables, outputs = self._map.tables("lanes", years, lanes=(self.width,))
        self._call(self.kernels.run, *tables)
        return outputs

    def _call(self, kernel: Callable[..., None], *tables: Vector) -> None:
        started = time.perf_counter()
        kernel(*self.records, *tables)
        self.seconds += time.perf_counter() - started
