"""The Baltic's Nash rates, against the published methods' runs."""

import functools

import numpy as np

import skebub
from benchmarks.timing import best_times, food_webs, report
from tests.support import baltic

PUBLISHED_RUNS = {"round-robin": 282, "faster": 99}
RUN_YEARS = 500


def main() -> None:
    if not (folder := food_webs()):
        return
    model, scenario = baltic.model(folder), baltic.scenario()
    annual_map = model.adjusted(baltic.values()).annual_map()
    advise = functools.partial(skebub.harvest, model, baltic.STOCKS, "nash", scenario=scenario)
    solving, running = best_times(
        advise, lambda: annual_map.run(annual_map.start, RUN_YEARS), rounds=3
    )
    advice = advise()
    gap = np.abs(np.subtract(list(advice.fishing.values()), baltic.NASH_RATES)).max()
    report("Nash rates, with their checks, curves and stability (s)", solving, at_most=10)
    report("equilibria solved for that", advice.solves)
    report("largest gap to the rates iterated on Rpath (per year)", gap, at_most=1e-3)
    for name, runs in PUBLISHED_RUNS.items():
        what = f"the {name} method's {runs} runs, on our kernels, over that"
        report(what, runs * running / solving)
