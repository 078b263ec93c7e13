"""Time jobs against each other, and print the figures."""

import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

Job = Callable[[], object]

_SCRATCH = tempfile.TemporaryDirectory(prefix="skebub-benchmarks-")


def processor_seconds() -> float:
    """Of this process and of those that it has waited for. Other programs add little to it."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_times(
    *jobs: Job, rounds: int = 7, clock: Callable[[], float] = processor_seconds
) -> list[float]:
    """Each job's least time in seconds, after a warm-up. Jobs take turns, to share any noise."""
    best = [float("inf")] * len(jobs)
    for job in jobs:
        job()
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started = clock()
            job()
            best[index] = min(best[index], clock() - started)
    return best


def python(*arguments: str, first_use: bool = False) -> str:
    """Run a program with its bytecode kept, as in an install. Gives what it prints."""
    settings = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if settings.pop("PYTHONDONTWRITEBYTECODE", None):
        settings["PYTHONPYCACHEPREFIX"] = _SCRATCH.name
    if first_use:
        settings.pop("NUMBA_CACHE_LOCATOR_CLASSES", None)
        settings["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=_SCRATCH.name)
    line = [sys.executable, *arguments]
    return subprocess.run(line, env=settings, check=True, capture_output=True, text=True).stdout


def command(*arguments: str, first_use: bool = False) -> Job:
    """A job that runs skebub as a program, start-up included."""
    return lambda: python("-m", "skebub", *arguments, first_use=first_use)


def peak_bytes(job: Job) -> int:
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def food_webs() -> Path | None:
    if folder := os.environ.get("SKEBUB_FOOD_WEBS"):
        return Path(folder)
    print("Set SKEBUB_FOOD_WEBS to the folder of published food webs, to time those too.")
    return None


def report(
    what: str, figure: float, *, at_most: float | None = None, at_least: float | None = None
) -> None:
    """Print one figure, beside its target if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"target at most {at_most:g}: {'met' if figure <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target at least {at_least:g}: {'met' if figure >= at_least else 'MISSED'}"
    number = f"{figure:,.0f}" if abs(figure) >= 1000 else f"{figure:.3g}"
    print(f"{what:<72} {number:>10}  {verdict}".rstrip(), flush=True)
