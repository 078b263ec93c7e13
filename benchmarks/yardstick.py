"""The plain C month, built with -O3, and the means to time things against it."""

import ctypes
import functools
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from skebub.base.arrays import Vector

_KINDS = ["dynamic", "forced", "apex"]
_FIELDS = [
    *("biomass", "amplitude", "phase", "growth", "acclimation", "compensation", "mortality"),
    *("fishing", "maintenance", "growth_cost", "ration", "availability", "edible"),
]


@functools.cache
def built(source: str, *flags: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder) / "yardstick.so"
        compiler = [os.environ.get("CC", "cc"), "-O3", *flags, "-shared", "-fPIC"]
        subprocess.run(
            [*compiler, Path(__file__).with_name(source), "-o", library, "-lm"], check=True
        )
        return ctypes.CDLL(str(library))


def c_simulation(model: Any) -> Callable[[int], Vector]:
    """A function from a number of years to a SKEBUB model's annual mean biomasses, run in C."""
    groups = list(model.groups.values())
    table = np.array(
        [[_KINDS.index(g.kind), *(vars(g).get(name) or 0.0 for name in _FIELDS)] for g in groups]
    )
    first_link = np.cumsum([0, *(len(g.diet) for g in groups)], dtype=np.intc)
    prey = np.array([row for _, row in model.diet_links()], np.intc)
    diet = np.array([share / sum(g.diet.values()) for g in groups for share in g.diet.values()])
    temperature = None if model.temperature is None else np.array(model.temperature)
    simulate = built(
        "month.c", "-march=native", f"-DGROUPS={len(groups)}", f"-DLINKS={len(prey)}"
    ).simulate

    def run(years: int) -> Vector:
        means = np.empty((years, len(groups)))
        arrays = (table, first_link, prey, diet, temperature)
        pointers = [None if each is None else each.ctypes for each in arrays]
        simulate(*pointers, years, means.ctypes)
        return means

    return run


def command(*arguments: str) -> Callable[[], object]:
    """A job that runs skebub as a program, start-up included."""
    line = [sys.executable, "-m", "skebub", *arguments]
    return lambda: subprocess.run(line, check=True, capture_output=True)


def peak_bytes(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def best_times(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """Each job's least time in seconds, after a warm-up. Jobs take turns, to share any noise."""
    best = [float("inf")] * len(jobs)
    for job in jobs:
        job()
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - started)
    return best


def report(
    what: str, figure: float, *, at_most: float | None = None, at_least: float | None = None
) -> None:
    """Print one figure, beside its target if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"target at most {at_most:g}: {'met' if figure <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target at least {at_least:g}: {'met' if figure >= at_least else 'MISSED'}"
    print(f"{what:<66} {figure:>10.3g}  {verdict}".rstrip(), flush=True)
