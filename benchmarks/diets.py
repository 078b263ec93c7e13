"""Seventy years of Georges Bank on each way of feeding."""

from functools import partial

import skebub
from benchmarks.timing import best_times, report
from skebub.solvers.diets.feeding import METHODS


def main() -> None:
    model = skebub.load("georges-bank")
    runs = [partial(skebub.simulate, model, 70, feeding=method) for method in METHODS]
    for method, seconds in zip(METHODS, best_times(*runs, rounds=1), strict=True):
        limit = 10 if method.startswith("lp-") else None
        report(f"70 years on {method} feeding (s)", seconds, at_most=limit)
