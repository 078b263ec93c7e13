"""SKEBUB's ensembles beside the C month. These times are by the clock, so need an idle machine."""

import json
import sys
import time

import skebub
from benchmarks.timing import best_times, python, report
from benchmarks.yardstick import skebub_in_c

MEMBERS, YEARS, SPREAD, ROUNDS = 8192, 70, 0.1, 3

# A child's peak memory starts from its parent's, so the parent has to be small.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - started)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command(members: int, *more: str) -> tuple[float, float, float]:
    """The whole command's seconds, its seconds of stepping, and its peak memory in MB."""
    words = f"--members {members} --years {YEARS} --spread {SPREAD} --seed 1 --json".split()
    program = [sys.executable, "-m", "skebub", "ensemble", "georges-bank", *words, *more]
    printed, seconds, memory = python("-c", _LAUNCHER, *program).splitlines()
    unit = 1 if sys.platform == "darwin" else 1024
    return float(seconds), json.loads(printed)["seconds"], int(memory) * unit / 1e6


def main() -> None:
    model = skebub.load("georges-bank")
    in_c, months = skebub_in_c(model), MEMBERS * YEARS * 12
    stepping: dict[int, list[float]] = {1: [], 2: []}

    def run(threads: int) -> None:
        found = skebub.ensemble(model, MEMBERS, YEARS, spread=SPREAD, seed=1, threads=threads)
        stepping[threads].append(found.seconds)

    # One long run in C, so that it is spared the setting up that each member has.
    c, whole, whole_on_two = best_times(
        lambda: in_c(MEMBERS * YEARS // 8),
        lambda: run(1),
        lambda: run(2),
        rounds=ROUNDS,
        clock=time.perf_counter,
    )
    c, one, two = 8 * c, min(stepping[1]), min(stepping[2])
    report("a member's month on one core (ns)", 1e9 * one / months)
    report("stepping on one core, times as fast as C", c / one, at_least=3)
    report("stepping on two cores, times as fast as on one", one / two, at_least=1.7)
    report("the whole function on two cores, times as fast as on one", whole / whole_on_two)

    for members, rounds, most in ((MEMBERS, 4, 2.5), (10 * MEMBERS, 1, 1.3)):
        seconds, stepped, memory = min(command(members, "--threads", "1") for _ in range(rounds))
        report(f"the whole command for {members:,} members on one core (s)", seconds)
        report("  over its stepping", seconds / stepped, at_most=most)
        report("  peak memory (MB)", memory, at_most=1000)
