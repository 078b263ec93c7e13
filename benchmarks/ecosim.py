"""Ecosim on the Bering Sea at twice the effort: beside C and Rpath, and solved beside run."""

import time
from pathlib import Path

import numpy as np

import skebub
from benchmarks.timing import best_times, food_webs, report
from benchmarks.yardstick import ecosim_in_c, rpath_century
from skebub.solvers.equilibrium.root import find_root

YEARS, MEMBERS = 100, 256


def bering_sea(webs: Path) -> skebub.Model:
    files = (webs / "eastern-bering-sea").glob("Ecosense_*.csv")
    return skebub.import_ecopath(files, dynamics="ecosim").model.with_values({"effort": 2})


def runs(model: skebub.Model) -> None:
    in_c, (plain, in_rpath) = ecosim_in_c(model), rpath_century()
    np.testing.assert_allclose(skebub.simulate(model, YEARS).biomass, in_c(YEARS), rtol=1e-10)
    rpath, c, ours = best_times(
        plain, lambda: in_c(YEARS), lambda: skebub.simulate(model, YEARS), rounds=20
    )
    report("Rpath's 100 years, on this machine (s)", in_rpath * rpath)
    report("simulate, 100 years with every output (ms)", 1e3 * ours)
    report("  time over C's", ours / c)
    report("  times as fast as Rpath", in_rpath * rpath / ours, at_least=40)

    stepping: list[float] = []

    def members() -> None:
        started = time.process_time(), time.perf_counter()
        found = skebub.ensemble(model, MEMBERS, YEARS, pedigree=True, threads=1)
        busy = (time.process_time() - started[0]) / (time.perf_counter() - started[1])
        stepping.append(found.seconds * busy / MEMBERS)

    rpath, c, whole = best_times(plain, lambda: in_c(YEARS), members, rounds=3)
    report("an ensemble member's 100 years of stepping (ms)", 1e3 * min(stepping))
    report("  times as fast as C", c / min(stepping))
    report("  times as fast as Rpath", in_rpath * rpath / min(stepping), at_least=150)
    report(
        f"  the same for all of `ensemble`, {MEMBERS} members", in_rpath * rpath * MEMBERS / whole
    )


def equilibrium(model: skebub.Model) -> None:
    annual_map = model.annual_map()
    solving, running = best_times(
        lambda: find_root(annual_map), lambda: annual_map.run(annual_map.start, YEARS)
    )
    report("the root with its stability (ms)", 1e3 * solving)
    report("  over a run of 100 years", solving / running, at_most=1)

    root = annual_map.annual_biomass(find_root(annual_map).state)
    gaps = np.abs(annual_map.run(annual_map.start, 6000).annual["biomass"] / root - 1).max(axis=1)
    for accuracy in (1e-6, 1e-9):
        report(f"years that a run takes to come within {accuracy:g}", (gaps > accuracy).sum())


def main() -> None:
    if folder := food_webs():
        runs(model := bering_sea(folder))
        equilibrium(model)
