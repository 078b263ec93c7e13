from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog, minimize

import skebub
from skebub.solvers.diets import cvxpy_programs
from skebub.solvers.diets.feeding import METHODS, Feeding, allocate
from skebub.solvers.diets.ranges import flow_ranges
from tests.support.webs import model_of, random_model


@pytest.fixture(scope="module")
def feeding(georges_bank):
    return Feeding(georges_bank.annual_map())


@pytest.fixture(scope="module")
def markets(georges_bank, feeding):
    return feeding.markets(skebub.equilibrium(georges_bank).state)


def scipy_program(market, costs=None, total=None):
    """Gallagher's program, stated apart from the package's own."""
    web = market.web
    rows = np.arange(len(web.groups))[:, None]
    sums = np.vstack([web.predator == rows, web.prey == rows]).astype(float)
    ones = np.ones(len(web.prey))
    held = {} if total is None else {"A_eq": [ones], "b_eq": [total]}
    limits = np.concatenate([market.need, market.allowance])
    return linprog(-ones if costs is None else costs, sums, limits, **held)


@st.composite
def random_markets(draw):
    """Webs with needs and allowances over six orders of magnitude, and some zeros."""
    seed = draw(st.integers(0, 10_000))
    size = draw(st.integers(3, 14))
    model = random_model(seed, size).with_values({"g0.diet.g0": 0.3})
    feeding = Feeding(model.annual_map())
    market = feeding.markets(model.annual_map().start)[0]
    rng = np.random.default_rng(seed)
    need, allowance = 10 ** rng.uniform(-3, 3, (2, size)) * (rng.random((2, size)) > 0.15)
    return feeding, replace(
        market, need=need * (market.web.by_predator(market.share) > 0), allowance=allowance
    )


@pytest.mark.slow
@given(random_markets())
def test_every_method_keeps_within_the_limits(drawn):
    feeding, market = drawn
    best = -scipy_program(market).fun
    for method in METHODS:
        flows = feeding.rule(method).allocate(market)
        assert flows.shape == market.share.shape
        assert (flows >= 0).all()
        assert (market.web.by_predator(flows) <= market.need * (1 + 1e-12)).all()
        assert (market.web.by_prey(flows) <= market.allowance * (1 + 1e-12)).all()
        assert flows.sum() <= best * (1 + 1e-8)
        if method == "bounded":
            assert (flows <= market.need[market.web.predator] * (market.share + 0.1 + 1e-6)).all()
        elif method != "logistic":
            assert flows.sum() == pytest.approx(best, rel=1e-8)


@pytest.mark.sweep
@pytest.mark.parametrize("method", METHODS)
def test_no_method_feeds_off_the_diet_table(georges_bank, method):
    model = georges_bank.with_values({"cod.diet.benthos": 0.0, "cod.diet.phytoplankton": 0.0})
    run = skebub.simulate(model, 1, feeding=method)
    eaten = run.eaten[0].set_index(link=["predator", "prey"])
    assert (
        eaten.sel(predator="cod", prey="benthos")
        == eaten.sel(predator="cod", prey="phytoplankton")
        == 0
    )
    assert_allclose(eaten.sum(), run.consumption.sum())


@pytest.mark.slow
@pytest.mark.parametrize("scarcity", [1, 0.3])
def test_both_routes_give_the_same_diets_and_scipys_total(feeding, markets, scarcity):
    pyomo, cvxpy = feeding.rule("lp-pyomo"), feeding.rule("lp-cvxpy")
    for market in (each.scarcer(scarcity) for each in markets):
        flows = pyomo.allocate(market)
        assert_allclose(flows, cvxpy.allocate(market), atol=1e-8)
        assert flows.sum() == pytest.approx(-scipy_program(market).fun, rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_diets_do_not_depend_on_what_was_solved_before(feeding, markets, method):
    rule = feeding.rule(method)
    first = rule.allocate(markets[2])
    for other in (markets[7].scarcer(0.1), markets[0]):
        rule.allocate(other)
    assert_array_equal(rule.allocate(markets[2]), first)


@pytest.mark.slow
def test_month_3_of_the_equilibrium_year(cli):
    found = cli("diets", "georges-bank", "--month", 3, "--json").json
    methods = found["methods"]
    assert found["need"] == pytest.approx(13622.84, abs=5e-3)
    for name in ("lp-pyomo", "lp-cvxpy"):
        assert methods[name]["food"] == pytest.approx(found["need"], rel=1e-10)
        assert methods[name]["links"] <= 23
    assert (methods["logistic"]["links"], round(methods["logistic"]["shift"], 3)) == (117, 0.164)
    delivered = dict(zip(found["passes"]["passes"], found["passes"]["share_of_lp"], strict=True))
    assert_allclose([delivered[n] for n in (1, 2, 3, 5)], [0.9390, 0.9760, 0.9933, 0.9999], 0, 5e-5)
    verdicts = {claim["statement"].split(":")[0]: claim["holds"] for claim in found["claims"]}
    assert verdicts.pop("The totals differ by under 5%") is False
    assert {"Extreme", "Sparse", "Ruthless"} < verdicts.keys()
    assert all(verdicts.values())


def test_month_3_runs_short_only_below_041_of_its_allowances(feeding, markets):
    rule, need = feeding.rule("lp-cvxpy"), markets[2].need.sum()
    assert rule.allocate(markets[2].scarcer(0.415)).sum() == pytest.approx(need, rel=1e-12)
    assert rule.allocate(markets[2].scarcer(0.405)).sum() < 0.999 * need


@pytest.mark.slow
@given(random_markets())
def test_a_shadow_price_is_the_gain_from_more_allowance(drawn):
    feeding, market = drawn
    rule = feeding.rule("lp-cvxpy")
    optimum = rule.allocate(market)
    more = 1e-5 * np.eye(len(market.need))
    gains = [
        rule.allocate(replace(market, allowance=market.allowance + each)).sum() for each in more
    ]
    assert_allclose(
        (np.array(gains) - optimum.sum()) / 1e-5, market.bottleneck(optimum)[1], atol=1e-3
    )


@pytest.mark.sweep
@pytest.mark.parametrize("scarcity", [1, 0.2])
def test_flow_ranges_agree_with_scipy(feeding, markets, scarcity):
    market = markets[2].scarcer(scarcity)
    optimum = feeding.rule("lp-cvxpy").allocate(market)
    least, greatest = flow_ranges(market, optimum)
    for link in range(0, len(optimum), 9):
        costs = np.eye(len(optimum))[link]
        low, high = (scipy_program(market, s * costs, optimum.sum() - 1e-8).fun for s in (1, -1))
        assert (least[link], greatest[link]) == pytest.approx((low, -high), abs=1e-5)


@pytest.mark.parametrize("scarcity", [1, 0.3])
def test_cautious_is_the_nearest_diet_with_the_lps_total(feeding, markets, scarcity):
    market = markets[2].scarcer(scarcity)
    flows, wanted = feeding.rule("cautious").allocate(market), market.wanted
    sums, limits = market.web.incidence().toarray(), np.concatenate([market.need, market.allowance])
    root, total = np.sqrt(wanted), -scipy_program(market).fun - 1e-7
    rows = np.vstack([-sums * root, root])
    slack = np.append(limits - sums @ wanted, wanted.sum() - total)
    nearest = minimize(
        lambda z: (z @ z, 2 * z),
        np.zeros_like(root),
        jac=True,
        method="SLSQP",
        bounds=[(-each, None) for each in root],
        constraints={"type": "ineq", "fun": lambda z: slack + rows @ z, "jac": lambda z: rows},
        options={"ftol": 1e-10, "maxiter": 500},
    )
    assert_allclose(flows, wanted + root * nearest.x, atol=0.01)


def test_a_program_in_the_month_reproduces_the_generated_rule(georges_bank, feeding):
    generated = georges_bank.annual_map()
    standing_in = feeding.map_with(feeding.logistic()).run(generated.start, 3)
    for name, values in generated.run(generated.start, 3).annual.items():
        assert_allclose(standing_in.annual[name], values, rtol=1e-10, atol=1e-12, err_msg=name)


@pytest.mark.slow
def test_an_equilibrium_on_lp_feeding(georges_bank):
    found = skebub.equilibrium(georges_bank, feeding="lp-cvxpy")
    assert (found.method, found.spectral_radius) == ("simulation", None)
    assert_allclose(found.annual_map.step(found.state), found.state, rtol=1e-8, atol=1e-8)
    assert found.to_frame()["starvation"].max() < 1e-9


@pytest.mark.slow
def test_a_run_on_lp_feeding_continues_as_it_began(georges_bank):
    choices = {"feeding": "bounded", "band": 0.05}
    joined = skebub.resume(skebub.simulate(georges_bank, 1, **choices), 1)
    xr.testing.assert_identical(joined, skebub.simulate(georges_bank, 2, **choices))


@pytest.mark.slow
def test_a_year_of_a_run(georges_bank):
    found = skebub.diets(georges_bank, month=4, year=10, scenario="bax-figure-2").to_dict()
    run = skebub.simulate(georges_bank, 10, scenario="bax-figure-2", monthly=True)
    food = run.monthly_food.sel(year=10, month=4).drop_sel(group=["birds", "mammals", "sharks"])
    assert found["methods"]["logistic"]["food"] == pytest.approx(float(food.sum()))


def test_a_failed_program_names_its_month(cli, feeding, markets, monkeypatch):
    with pytest.raises(skebub.SolutionError, match="month 5: it is infeasible"):
        allocate(feeding.rule("lp-pyomo"), markets[4].scarcer(-1), 5)
    monkeypatch.setitem(cvxpy_programs.HIGHS_OPTIONS, "simplex_iteration_limit", 1)
    done = cli("run", "georges-bank", "--years", 1, "--feeding", "lp-cvxpy")
    assert (done.status, "failed in month 1" in done.err) == (1, True)


@pytest.mark.slow
def test_the_picture_shows_a_predator_left_with_nothing(georges_bank):
    figure = skebub.diets(georges_bank).plot()
    panels = [axes for axes in figure.axes if axes.get_title().startswith("Linear program")]
    assert [len(axes.texts) > 0 for axes in panels] == [False, True]


@pytest.mark.slow
def test_starting_on_an_unstable_root_does_not_make_it_stable():
    groups = {
        "fish": {"biomass": 1000.0, "growth": 0.1, "availability": 2.0},
        "squid": {"kind": "forced", "biomass": 100.0, "maintenance": 1 / 30, "diet": {"fish": 1.0}},
    }
    model = model_of(groups)
    assert skebub.equilibrium(model, regulated=False).status == "unstable"
    assert not skebub.equilibrium(
        model, regulated=False, feeding="lp-cvxpy", strict=False
    ).converged


@pytest.mark.slow
def test_cautious_feeding_copes_with_collapsed_groups(georges_bank):
    run = skebub.simulate(georges_bank, 40, regulated=False, feeding="cautious")
    assert run.biomass[-1].min() < 1e-20
    assert (run.food <= run.need * (1 + 1e-9)).all()


def test_without_need_there_is_nothing_to_compare(georges_bank):
    with pytest.raises(skebub.InputError, match="no predator needs any food"):
        skebub.diets(georges_bank.with_values({"maintenance": 0, "growth_cost": 0}), month=3)
