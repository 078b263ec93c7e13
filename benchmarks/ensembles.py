"""Ensembles against the plain C month: `python -m benchmarks.ensembles [--quick]`.

`--quick` leaves out the million members, which take a minute or two.
"""

import json
import re
import subprocess
import sys

import numba

import skebub
from benchmarks.arithmetic import operations_a_month, peak_operations_a_second
from benchmarks.yardstick import best_times, c_simulation, report
from skebub.timestepper.engine.lanes import Lanes
from skebub.timestepper.uncertainty.member_scenario import lane_map

MEMBERS, YEARS, SPREAD, ROUNDS = 8192, 70, 0.1, 5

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
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *program], capture_output=True, text=True, check=True
    )
    printed, seconds, memory = done.stdout.splitlines()
    unit = 1 if sys.platform == "darwin" else 1024
    return float(seconds), json.loads(printed)["seconds"], int(memory) * unit / 1e6


def vector_share(lanes: Lanes) -> float | None:
    """Of the x86 arithmetic instructions in the month's machine code, the share on vectors."""
    kinds: list[str] = []
    for stage in lanes.kernels.STAGES:
        # Code that comes from numba's cache cannot be inspected.
        fresh = numba.njit(error_model="numpy")(getattr(lanes.kernels, stage).py_func)
        fresh(1, *lanes.records)
        code = fresh.inspect_asm(fresh.signatures[0])
        kinds += re.findall(r"\bv?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])d\b", code)
    return kinds.count("p") / len(kinds) if kinds else None


def main() -> None:
    model = skebub.load("georges-bank")
    in_c, months = c_simulation(model), MEMBERS * YEARS * 12
    stepping: dict[int, list[float]] = {1: [], 2: []}

    def run(threads: int) -> None:
        found = skebub.ensemble(model, MEMBERS, YEARS, spread=SPREAD, seed=1, threads=threads)
        stepping[threads].append(found.seconds)

    # One long run in C, so that it is spared the setting up that each member has.
    c, whole, whole_on_two = best_times(
        lambda: in_c(MEMBERS * YEARS // 8), lambda: run(1), lambda: run(2), rounds=ROUNDS
    )
    c, one, two = 8 * c, min(stepping[1]), min(stepping[2])
    report("the C month, ns", 1e9 * c / months)
    report("a member's month on one core, ns", 1e9 * one / months)
    report("stepping on one core, times as fast as C", c / one, at_least=3)
    report("stepping on two cores, times as fast as on one", one / two, at_least=1.6)
    report("the whole function on two cores, times as fast as on one", whole / whole_on_two)
    report("drawing and summarising, over stepping", (whole - one) / one, at_most=1)

    seconds, stepped, _ = min(command(MEMBERS, "--threads", "1") for _ in range(3))
    report(f"the whole command for {MEMBERS:,} members on one core, s", seconds)
    report("  of which stepping, s", stepped)

    lanes = Lanes(lane_map(model, regulated=True))
    lanes.prepare()
    lanes.run(1)
    operations, peak = operations_a_month(lanes), peak_operations_a_second()
    report("floating-point operations in a member's month", operations)
    report("the core's limit, GFLOP/s", peak / 1e9)
    report("stepping, % of that limit", 100 * operations * months / one / peak)
    if (share := vector_share(lanes)) is not None:
        report("arithmetic instructions that are on vectors, %", 100 * share, at_least=99)

    if "--quick" not in sys.argv:
        report("peak memory of 50,000 members, MB", command(50_000, "--threads", "2")[2])
        seconds, _, memory = command(1_000_000, "--threads", "2")
        report("peak memory of a million members, MB", memory, at_most=1000)
        report("a million members on two cores, s", seconds)


if __name__ == "__main__":
    main()
