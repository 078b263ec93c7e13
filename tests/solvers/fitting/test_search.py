import numpy as np
import pytest
from scipy.optimize import minimize

import skebub
from skebub.api.common.inputs import as_scenario
from skebub.api.fit.fitting import Fitting, Method
from skebub.api.fit.observations import gather
from skebub.solvers.fitting import search
from tests.support.differences import central_jacobian
from tests.support.surveys import surveyed

FJORD = {
    "change": [
        {"parameter": "Trawl.effort", "factor": 1.5, "year": 2},
        {"parameter": "Cod.vulnerability", "factor": 1.3, "year": 4},
    ],
    "catch": [{"group": "Herring", "amount": 1.2, "year": 3}],
    "cut": [{"group": "Flatfish", "fraction": 0.3, "year": 3}],
}
BANK = {
    "ramp": [{"parameter": "cod.fishing", "factor": 1.5, "year": 2, "until": 4}],
    "change": [{"parameter": "cod.diet.herring", "factor": 2, "year": 3}],
}
BANK_FREE = {
    "cod.fishing": None,
    "cod.biomass": 0.2,
    "cod.growth": "uniform:0.07,0.12",
    "haddock.mortality": "normal:0.01,0.01",
    "cod.diet.herring": "loguniform:0.01,0.2",
    "temperature": 0.3,
}
CASES = {
    "ecosim": (
        "fjord",
        FJORD,
        {"usual": None, "Shrimp.ee": None, "Herring.pb": 0.2, "Cod.vulnerability.Benthos": None},
        {"Phytoplankton.search": None},
        "input",
    ),
    "skebub": ("georges-bank", BANK, BANK_FREE, {"herring.growth": None}, "input"),
    "settled": ("georges-bank", BANK, {"cod.fishing": None, "cod.growth": 0.1}, {}, "equilibrium"),
    "1979": ("skebub-1979", {}, {"growth": 0.02, "biomass": 0.05}, {}, "input"),
    "1978": ("bbm-1978", {}, {"growth": 0.005}, {}, "equilibrium"),
    "ursin": ("ursin-1979", {}, {"abundance": 0.1, "weight": 0.1, "fishing": 0.1}, {}, "input"),
}


def problem_of(name, scenario, free, yearly, start, truth=None):
    model = skebub.load(name).anchored()
    run = skebub.simulate(model.with_values(truth), 6, scenario=scenario, start=start)
    annual_map = model.annual_map()
    groups = annual_map.names(annual_map.dynamic)[:5]
    tables = [surveyed(run, groups, 0.2, output="biomass").assign(cv=0.1)]
    if "catch" in run:
        tables.append(surveyed(run, groups, 0.2, output="catch").assign(type="catch", weight=2))
    evidence = gather(model, tables, None, as_scenario(scenario), [], None, (None, None))
    return Fitting(model, evidence, Method(free, yearly, 0.5, start)).problem


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_jacobian_and_the_gradient_agree_with_differences(case):
    problem = problem_of(*CASES[case])
    scores = np.random.default_rng(1).normal(0, 0.3, problem.size)

    def logs_and_objective(scores):
        point = problem.at(scores)
        return np.concatenate([*point.predicted.values(), [point.objective]])

    point = problem.at(scores, slopes=True)
    exact = np.vstack([problem.log_slopes(point, name) for name in problem.series])
    step = 1e-3 if case == "1978" else 1e-5  # its priors are narrow, and its root has rounding
    *jacobian, gradient = central_jacobian(logs_and_objective, scores, np.ones(problem.size), step)
    assert np.abs(exact - jacobian).max() < 1e-6 * np.abs(exact).max()
    assert problem.linearised(point)[0] == pytest.approx(gradient, abs=1e-5)


@pytest.fixture(scope="module")
def problem():
    return problem_of("georges-bank", BANK, BANK_FREE, {}, "input", {"cod.fishing": 0.01})


@pytest.mark.slow
def test_the_search_ends_where_another_optimiser_does(problem):
    def objective(scores):
        point = problem.at(scores, slopes=True)
        return point.objective, problem.linearised(point)[0]

    other = minimize(objective, np.zeros(problem.size), jac=True, tol=1e-4)
    assert search.search(problem).point.objective == pytest.approx(other.fun, abs=0.02)
    assert other.fun < objective(np.zeros(problem.size))[0] - 1


def test_a_search_that_runs_out_of_steps_says_so(problem, monkeypatch):
    monkeypatch.setattr(search, "MOST_STEPS", 1)
    with pytest.raises(skebub.SolutionError, match="did not converge"):
        search.search(problem)


def test_a_step_whose_run_fails_is_shortened_and_a_search_that_is_walled_in_fails(
    problem, monkeypatch
):
    free, at = search.search(problem).point, problem.at
    failures = []

    def failing(where):
        def guarded(scores, **options):
            if where(scores):
                failures.append(scores)
                raise skebub.SolutionError("The run breaks down.")
            return at(scores, **options)

        monkeypatch.setattr(problem, "at", guarded)

    failing(lambda scores: scores.any() and len(failures) < 2)
    assert search.search(problem).point.objective == pytest.approx(free.objective, abs=0.02)
    failing(lambda scores: scores.any())
    with pytest.raises(skebub.SolutionError, match="did not converge"):
        search.search(problem)
