"""The Bering Sea's equilibrium at twice the effort, solved and run. Needs SKEBUB_FOOD_WEBS."""

import os
from pathlib import Path

import numpy as np

import skebub
from benchmarks.yardstick import best_times, report
from skebub.solvers.equilibrium.root import find_root

if __name__ == "__main__":
    folder = Path(os.environ["SKEBUB_FOOD_WEBS"], "eastern-bering-sea")
    web = skebub.import_ecopath(folder.glob("Ecosense_*.csv"), dynamics="ecosim")
    annual_map = web.model.with_values({"effort": 2}).annual_map()
    solving, running = best_times(
        lambda: find_root(annual_map), lambda: annual_map.run(annual_map.start, 100)
    )
    report("the root with its stability (ms)", 1e3 * solving)
    report("the same, over a run of 100 years", solving / running, at_most=1)

    root = annual_map.annual_biomass(find_root(annual_map).state)
    gaps = np.abs(annual_map.run(annual_map.start, 6000).annual["biomass"] / root - 1).max(axis=1)
    for accuracy in (1e-6, 1e-9):
        report(f"years that a run takes to come within {accuracy:g}", (gaps > accuracy).sum())
