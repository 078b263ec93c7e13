"""A prey and its predator with Lotka-Volterra rates, whose optima are known in closed form."""

import copy
from dataclasses import replace
from types import MappingProxyType

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skebub import SolutionError
from skebub.solvers.harvest.fishery import Control, Fishery
from skebub.solvers.harvest.optimum import EASING, Goal, floor_costs, optimise
from skebub.solvers.harvest.problem import Problem
from skebub.timestepper.engine.annual_map import (
    AnnualMap,
    OutputKind,
    StateLayout,
    Tangent,
    Trajectory,
)

GROWTH = np.array([1.0, 0.2])
PRESSURE = np.array([[1.0, 0.4], [-0.5, 0.8]])
RESPONSE = np.linalg.inv(PRESSURE)
UNFISHED = RESPONSE @ GROWTH
NOW = np.array([0.1, 0.05])
NAMES = ["prey.fishing", "predator.fishing"]


class Pair(AnnualMap):
    """Its equilibrium is UNFISHED − RESPONSE·F, whatever the pace. A fast pace overshoots."""

    groups, links = ("prey", "predator"), ()
    outputs = MappingProxyType(dict.fromkeys(["biomass", "catch"], OutputKind("group", "", "")))
    layout = StateLayout(("biomass",) * 2, np.arange(2), *np.ones((3, 2), bool))
    start = reference = UNFISHED

    def __init__(self, rates, pace):
        self.parameters, self._pace = dict(zip(NAMES, rates, strict=True)), pace

    def run(self, state, years, *, monthly=False):
        assert years == 1
        rates = np.array([self.parameters[name] for name in NAMES])
        following = state * np.exp(self._pace * (GROWTH - rates - PRESSURE @ state))
        return Trajectory(following, {"biomass": state[None], "catch": (rates * state)[None]}, {})

    def tangent(self, state, d_state, parameters=(), d_parameters=None):
        year, rates = self.run(state, 1), np.array([self.parameters[name] for name in NAMES])
        d_rates = np.zeros_like(d_state)
        if parameters:
            rows = [NAMES.index(name) for name in parameters]
            d_rates[rows] = np.eye(len(rows)) if d_parameters is None else d_parameters
        d_log = d_state / state[:, None] - self._pace * (d_rates + PRESSURE @ d_state)
        slopes = {"biomass": d_state, "catch": rates[:, None] * d_state + state[:, None] * d_rates}
        outputs = {name: values[0] for name, values in year.annual.items()}
        return Tangent(year.state, year.state[:, None] * d_log, outputs, slopes)

    def with_parameters(self, values):
        changed = copy.copy(self)
        changed.parameters = self.parameters | values
        return changed


class TwoPeaks(Pair):
    """Each stock has a peak near 0.2 and one near 0.6. The other's rate tilts the balance."""

    def __init__(self, tilts):
        super().__init__(np.array([0.2, 0.2]), 1.0)
        self._tilts = np.array(tilts)

    def biomass(self, rates):
        low, high = (np.exp(-(((rates - at) / 0.1) ** 2)) / at for at in (0.2, 0.6))
        return 0.3 + low + high * (0.9 + self._tilts * (rates[::-1] - 0.4))

    def run(self, state, years, *, monthly=False):
        rates = np.array([self.parameters[name] for name in NAMES])
        outputs = {"biomass": state[None], "catch": (rates * state)[None]}
        return Trajectory(self.biomass(rates), outputs, {})

    def tangent(self, state, d_state, parameters=(), d_parameters=None):
        year, d_next = super().tangent(state, d_state, parameters, d_parameters), 0 * d_state
        if parameters:
            steps = np.array([self.parameters[name] for name in NAMES]) + 1e-20j * np.eye(2)
            d_next = np.column_stack([self.biomass(each).imag * 1e20 for each in steps])
        return replace(year, d_state=d_next)


def two_peaks(tilts):
    pair, problem = TwoPeaks(tilts), posed(np.array([0.2, 0.2]), high=(0.9, 0.9))
    root = pair.biomass(np.array([0.2, 0.2]))
    return replace(problem, fishery=Fishery(pair, problem.fishery.controls, root))


def posed(now=NOW, pace=1.0, prices=(1, 1), floors=(0, 0), high=(9, 9)):
    controls = [
        Control(group, now[row], "per year", {NAMES[row]: 1.0}, "catch", row)
        for row, group in enumerate(Pair.groups)
    ]
    fishery = Fishery(Pair(now, pace), controls, UNFISHED - RESPONSE @ now)
    high, floors, prices = np.array([high, floors, prices], float)
    return Problem(fishery, np.zeros(2), high, floors, {"catch": prices})


def catches(rates):
    return rates * (UNFISHED - RESPONSE @ rates)


@pytest.mark.parametrize("now", [NOW, np.zeros(2), np.array([0.6, 0.3])])
def test_nash_has_its_closed_form(now):
    found = optimise(posed(now), Goal.NASH).point
    expected = np.linalg.solve(RESPONSE + np.diag(np.diag(RESPONSE)), UNFISHED)
    assert_allclose(found.rates, expected, rtol=1e-6)
    assert_allclose(found.catch, catches(expected), rtol=1e-6)


@pytest.mark.parametrize("prices", [(1, 1), (1, 2)])
def test_the_total_has_its_closed_form(prices):
    priced = np.diag(prices) @ RESPONSE
    expected = np.linalg.solve(priced + priced.T, prices * UNFISHED)
    assert_allclose(optimise(posed(prices=prices), Goal.TOTAL).point.rates, expected, rtol=1e-5)


def test_single_peaks_have_their_closed_form_and_do_not_add_up():
    own = np.diag(RESPONSE)
    expected = (UNFISHED - RESPONSE @ NOW + own * NOW) / (2 * own)
    found = optimise(posed(), Goal.SINGLE)
    assert_allclose(found.point.rates, expected, rtol=1e-6)
    assert_allclose(found.point.catch, catches(expected), rtol=1e-6)
    alone = [peak.catch[row] for row, peak in enumerate(found.peaks)]
    assert_allclose(alone, own * expected**2, rtol=1e-6)
    assert found.point.catch[1] < 0.7 * alone[1]


def test_the_range_is_that_of_a_parabola():
    found = optimise(posed(), Goal.NASH)
    for rate, curve in zip(found.point.rates, found.curves, strict=True):
        assert_allclose(curve.span(0.95), rate * (1 + np.array([-1, 1]) * 0.05**0.5), rtol=1e-3)


def test_a_floor_and_its_cost_follow_from_the_lagrangian():
    def best(share):
        floor = share * (UNFISHED - RESPONSE @ NOW)[1]
        system = np.block([[RESPONSE + RESPONSE.T, RESPONSE[1:].T], [RESPONSE[1:], 0]])
        return np.linalg.solve(system, [*UNFISHED, UNFISHED[1] - floor])[:2]

    problem = posed(floors=(0.1, 0.6))
    found = optimise(problem, Goal.TOTAL)
    assert_allclose(found.point.rates, best(0.6), rtol=1e-5)
    cost = catches(best(0.6 - EASING)).sum() - catches(best(0.6)).sum()
    assert floor_costs(problem, Goal.TOTAL, found) == {"predator": pytest.approx(cost, rel=1e-3)}


def test_under_a_bound_the_other_stock_still_gives_its_best_response():
    found = optimise(posed(high=(0.2, 9)), Goal.NASH).point
    reply = (UNFISHED[1] - RESPONSE[1, 0] * 0.2) / (2 * RESPONSE[1, 1])
    assert_allclose(found.rates, [0.2, reply], rtol=1e-6)


@pytest.mark.parametrize("goal", [Goal.NASH, Goal.TOTAL])
def test_an_unstable_answer_is_refused(goal):
    problem = posed(np.array([0.8, 0.25]), pace=8.0)
    assert problem.fishery.present.is_stable
    with pytest.raises(SolutionError, match=r"prey 0\.\d+ per year.*unstable \(spectral radius"):
        optimise(problem, goal)


@pytest.mark.parametrize("goal", list(Goal))
def test_a_floor_that_no_rates_keep_is_refused(goal):
    with pytest.raises(SolutionError, match="keep predator above its floor"):
        optimise(posed(floors=(0, 3)), goal)


@pytest.mark.slow
def test_a_lesser_peak_is_left_for_the_higher_one():
    assert_allclose(optimise(two_peaks([-2, 0]), Goal.NASH).point.rates[0], 0.6, atol=0.02)


@pytest.mark.slow
def test_best_responses_that_go_round_in_a_circle_are_no_answer():
    with pytest.raises(SolutionError, match="go round in a circle"):
        optimise(two_peaks([2, -2]), Goal.NASH)
