"""The Georges Bank fit against Rpath's estimate, and what fits make of simulated surveys.

Run with `python -m benchmarks.fitting [speed] [recovery] [bering-sea] [georges-bank]`; by default,
all four. It needs SKEBUB_FOOD_WEBS. The last two fit many simulated truths, and take some
minutes each; `bering-sea=20` draws only so many.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import skebub
from benchmarks.timing import food_webs, report
from skebub.api.fit.fitting import USUAL, Fitting, Method, Watch
from skebub.api.fit.observations import Evidence, gather
from skebub.solvers.fitting.forecasts import HORIZON
from skebub.solvers.fitting.series import DRIFT
from tests.support.surveys import published, surveyed, trial_of_truths

RPATH_RUN = 1.1
"""Seconds for Rpath 1.0.0's RK4 to run these years of this web."""
RPATH_FIT = 50 * 60
"""An estimate: some 13 gradients by central differences, each of 208 such runs."""
SETS = {"bering-sea": (100, (0.1, 0.3)), "georges-bank": (12, (0.3,))}
"""How many truths to draw, and the standard deviations of the surveys' logarithms."""


def seconds(job: Callable[[], object]) -> float:
    """Of the processor, which is the same on a busy machine."""
    started = time.process_time()
    job()
    return time.process_time() - started


def real(webs: Path, sea: str) -> tuple[skebub.Model, Evidence]:
    model, survey, catch = published(webs, sea)
    return model, gather(model, survey, catch, skebub.Scenario(), [], None, (None, None))


def past(evidence: Evidence) -> skebub.Scenario:
    return evidence.scenario.model_copy(update={"first_year": evidence.years[0]})


def speed(webs: Path) -> None:
    fitting = Fitting(*real(webs, "georges-bank"), Method({USUAL: None}, {}, DRIFT, "input"))
    problem, scores = fitting.problem, fitting.solve(Watch()).point.scores
    report("Georges Bank: parameters", problem.size)
    report("Jacobians in the fit", problem.jacobians)
    report("plain runs in the fit", problem.plain_runs)
    plain = min(seconds(lambda: problem.at(scores)) for _ in range(3))
    jacobian = min(seconds(lambda: problem.at(scores, slopes=True)) for _ in range(2))
    report("one plain run of 39 years (s)", plain)
    report("one Jacobian, in plain runs", jacobian / plain)
    report("the same by central differences", 2 * problem.size)
    report("one Jacobian, in Rpath's runs", jacobian / RPATH_RUN)
    model, survey, catch = published(webs, "georges-bank")
    whole = seconds(lambda: skebub.fit(model, survey, catch=catch))
    report("the whole fit (s)", whole, at_most=30)
    report("the estimate for Rpath, over that", RPATH_FIT / whole, at_least=100)
    tested = seconds(lambda: skebub.fit(model, survey, catch=catch, hindcast=True))
    report("the fit and the five refits of its hindcast (s)", tested, at_most=120)


def recovery(webs: Path) -> None:
    model, evidence = real(webs, "georges-bank")
    truths = {"Cod.vulnerability": 4, "Haddock.vulnerability": 1.5, "YTFlounder.vulnerability": 3}
    run = skebub.simulate(model.with_values(truths), len(evidence.years), scenario=past(evidence))
    found = skebub.fit(model, surveyed(run, list(evidence.surveys)), scenario=past(evidence))
    for name, truth in truths.items():
        report(f"{name} of {truth}, from surveys without noise", found.parameters["value"][name])


def simulated(webs: Path, sea: str, sets: int | None) -> None:
    """The real catches, and a survey in every year of each group that really has one."""
    model, evidence = real(webs, sea)
    years, groups, (usual, noises) = evidence.years, list(evidence.surveys), SETS[sea]
    sets = sets or usual
    for noise in noises:
        hindcast = [years[-1] - HORIZON]
        score = trial_of_truths(model, past(evidence), len(years), groups, noise, sets, hindcast)
        of = f"{sea}, {sets} sets, noise {noise}:"
        report(f"{of} 95% intervals that cover (%)", 100 * score.coverage, at_least=90)
        report(f"{of} sharp vulnerabilities (%)", 100 * score.sharp)
        report(f"{of} their coverage (%)", 100 * score.sharp_coverage)
        report(f"{of} their correlation with the truth", score.sharp_correlation)
        report(f"{of} forecast error over the constant's", score.forecast_ratio, at_most=0.65)


def main() -> None:
    if folder := food_webs():
        speed(folder)


if __name__ == "__main__":
    if not (folder := os.environ.get("SKEBUB_FOOD_WEBS")):
        sys.exit("Set SKEBUB_FOOD_WEBS to the folder of published food webs.")
    for part in sys.argv[1:] or ["speed", "recovery", *SETS]:
        sea, _, count = part.partition("=")
        if sea in SETS:
            simulated(Path(folder), sea, int(count) if count else None)
        else:
            {"speed": speed, "recovery": recovery}[part](Path(folder))
