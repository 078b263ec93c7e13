import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy
import xarray as xr

import skebub
from skebub import ensemble
from tests.support.webs import model_of, random_model

EVERYTHING = {
    "first_year": 2000,
    "change": [
        {"parameter": "cod.fishing", "year": 2001, "until": 2004, "factor": 2},
        {"parameter": "cod.fishing", "year": 2003, "factor": 0.7},
        {"parameter": "haddock.growth", "year": 2002, "value": 0.05},
        {"parameter": "cod.diet.herring", "year": 2002, "factor": 3},
        {"parameter": "herring.diet.squid", "year": 2004, "value": 0.1},
        {"parameter": "temperature", "year": 2001, "factor": 1.1},
        {"parameter": "temperature.3", "year": 2003, "factor": 1.2},
    ],
    "ramp": [
        {"parameter": "herring.fishing", "year": 2001, "until": 2004, "value": 0.03},
        {"parameter": "benthos.growth", "year": 2004, "until": 2007, "value": 0.035},  # its own
    ],
    "cut": [{"group": "silver_hake", "year": 2003, "fraction": 0.5}],
    "catch": [{"group": "flatfish", "year": 2002, "amount": 150}],
    "series": {"biomass": [{"group": "zooplankton", "year": 2002, "value": 30000}]},
}


def ranks(members):
    """The quantiles that are the members themselves, in order."""
    return np.linspace(0, 1, members).tolist()


def assert_members_are_single_runs(model, years, draws, count=33, **run):
    found = ensemble(model, count, years, quantiles=ranks(count), **draws, **run)
    runs = [skebub.simulate(found.member(each), years, **run) for each in range(count)]
    for name in ("biomass", "catch"):
        expected = np.sort([each[name] for each in runs], axis=0)
        np.testing.assert_allclose(found.to_dataset()[name], expected, rtol=1e-10)
    assert found.to_dataset()["biomass"].std("quantile").max() > 0
    return found, runs


def same(one, other):
    return one.to_dict() | {"seconds": 0} == other.to_dict() | {"seconds": 0}


@pytest.mark.slow
def test_each_member_is_a_single_run_and_chances_count_them(georges_bank):
    found, runs = assert_members_are_single_runs(georges_bank, 70, {"spread": 0.3})
    biomass, data = (
        xr.concat([each["biomass"].reset_coords(drop=True) for each in runs], "member"),
        found.to_dataset(),
    )
    reference = np.array([each["reference"] for each in runs])[:, None]
    below = biomass < 0.5 * reference
    np.testing.assert_allclose(data["below"], below.mean("member"))
    np.testing.assert_allclose(data["ever_below"], below.any("year").mean("member"))
    collapsed = (biomass < 1e-3 * reference).any("year")
    np.testing.assert_array_equal(data["collapsed"], collapsed.sum("member"))
    assert found.collapsed == collapsed.any("group").sum() > 0
    assert f"{found.collapsed} of 33 members" in found.warnings()[0]


@pytest.mark.slow
@pytest.mark.parametrize("start", ["input", "equilibrium"])
def test_a_scenario_applies_to_each_members_own_values(georges_bank, start):
    draws = {"spread": 0.08, "vary": {"temperature": 0.05}}
    assert_members_are_single_runs(georges_bank, 9, draws, 3, scenario=EVERYTHING, start=start)


@pytest.mark.parametrize("seed", range(3))
def test_members_of_random_webs_are_single_runs(seed):
    assert_members_are_single_runs(random_model(seed), 5, {"spread": 0.2}, 3, regulated=seed > 0)


@pytest.mark.slow
def test_another_familys_members_are_single_runs():
    assert_members_are_single_runs(skebub.load("skebub-1979"), 5, {"spread": 0.02}, 3)


@pytest.mark.slow
def test_a_replaced_formula_runs_on_lanes_whatever_functions_it_calls(georges_bank):
    s = georges_bank.symbols()
    ratio = s.biomass / s.reference_biomass
    rule = sympy.Piecewise(
        (s.fishing * ratio**s.availability, (ratio < 0.99) | (s.apex > 0)),
        (s.fishing * sympy.tanh(ratio**2) / ratio**3, ~((ratio > 1.05) & (s.month > 6))),
        (sympy.Min(s.fishing, abs(sympy.sin(ratio)), ratio**1.5), True),
    )
    model = georges_bank.with_formula("fishing_rate", rule)
    found, _ = assert_members_are_single_runs(model, 5, {"spread": 0.1}, 3)
    assert not same(found, ensemble(georges_bank, 3, 5, spread=0.1, quantiles=ranks(3)))


def test_each_members_equilibrium_is_the_root_finders(georges_bank):
    found = ensemble(georges_bank, 9, spread=0.1, equilibrium=True, quantiles=ranks(9))
    roots = [list(skebub.equilibrium(found.member(n)).biomass.values()) for n in range(9)]
    np.testing.assert_allclose(found.to_dataset()["biomass"], np.sort(roots, axis=0), rtol=1e-10)


@pytest.mark.slow
def test_a_root_that_no_run_settles_to_is_found_and_reported():
    found = ensemble(skebub.load("bbm-1978"), 3, spread=0.01, equilibrium=True, quantiles=ranks(3))
    roots = [list(skebub.equilibrium(found.member(n)).biomass.values()) for n in range(3)]
    np.testing.assert_allclose(found.to_dataset()["biomass"], np.sort(roots, axis=0), rtol=1e-10)
    assert "3 of 3 members (100%) have an equilibrium that no run" in found.warnings()[-1]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [{"years": 4}, {"equilibrium": True}])
def test_results_depend_on_the_seed_alone(georges_bank, kind):
    def run(**how):
        return ensemble(georges_bank, 1100, spread=0.2, **kind, **how)

    first = run(threads=1)
    assert first.quantile_error > 0
    assert same(first, run(threads=3, block=50))
    assert not same(first, run(seed=1))


def test_two_scenarios_share_their_draws(georges_bank):
    closed = {"change": [{"parameter": "cod.fishing", "value": 0}]}
    how = {"spread": 0.1, "quantiles": ranks(5)}
    both = ensemble(georges_bank, 5, 6, scenario=closed, against={}, **how)
    assert (
        both.to_dict()["against"]["quantiles"]
        == (ensemble(georges_bank, 5, 6, **how).to_dict()["quantiles"])
    )
    ratios = [
        skebub.simulate(member, 6, scenario=closed).biomass / skebub.simulate(member, 6).biomass
        for member in map(both.member, range(5))
    ]
    data = both.to_dataset()
    np.testing.assert_allclose(data["biomass_ratio"], np.sort(ratios, axis=0), rtol=1e-10)
    assert (data["biomass_higher"].sel(group="cod") == 1).all()
    assert not data["biomass_higher"].sel(group="birds").any()  # forced, so the same in both
    assert not data["catch_ratio"].sel(group="cod").any()
    assert "differ most for cod" in both.findings()[0]


WEED = model_of({"weed": {"biomass": 1.0, "growth": 1.0}})


@pytest.mark.slow
def test_members_that_overflow_are_counted_and_named():
    # Over 60 years, exp(12 × 60 × growth) overflows for a growth above 0.985.
    found = ensemble(WEED, 1100, 60, vary={"growth": "uniform:0.5,1.5"}, regulated=False)
    growth = np.array([found.member(n).groups["weed"].growth for n in range(1100)])
    assert (growth > 0.987).sum() <= found.failed <= (growth > 0.983).sum()
    assert found.failed_members == tuple(np.flatnonzero(growth > 0.985)[:20])
    assert f"{found.failed} of 1,100 members" in found.warnings()[0]
    assert np.isfinite(found.to_frame()).all().all()


def test_an_ensemble_whose_members_all_fail_is_no_answer():
    with pytest.raises(skebub.SolutionError, match="All 1,100 members break down"):
        ensemble(WEED, 1100, 200, spread=0.01, regulated=False)


def test_a_member_keeps_its_relaxed_reference(georges_bank):
    found = ensemble(georges_bank, 1, 12, scenario="bax-figure-3")
    run = skebub.simulate(found.member(0), 12, scenario="bax-figure-3", reference="input")
    np.testing.assert_allclose(found.to_dataset()["biomass"][0], run.biomass, rtol=1e-9)


def test_only_a_dynamic_group_can_have_a_limit(georges_bank):
    with pytest.raises(skebub.InputError, match="no dynamic group 'birds'"):
        ensemble(georges_bank, 2, 1, limits={"birds": 100})


def test_no_spread_gives_the_plain_run(georges_bank):
    found = ensemble(georges_bank, 1100, 3, spread=0).to_dataset()["biomass"]
    np.testing.assert_allclose(found, [skebub.simulate(georges_bank, 3).biomass] * 5, rtol=1e-10)


@pytest.mark.slow
def test_the_command_prints_json_and_writes_files(cli):
    command = ["ensemble", "georges-bank", "--members", 40, "--years", 3, "--spread", 0.1]
    done = cli(*command, "--seed", 1, "--limit", "cod=1e6", "--json", "--out", "a.csv")
    assert (done.status, done.json["failed"], done.json["ever_below"]["cod"]) == (0, 0, 1)
    assert done.json["seconds"] > 0
    medians = pd.read_csv("a.csv").query("group == 'cod'")["biomass_q0.5"]
    assert medians.tolist() == pytest.approx(done.json["quantiles"]["cod"]["0.5"])
    made = json.loads(Path("a.meta.json").read_text())
    assert made["distributions"]["cod.growth"] == "lognormal:0.085,0.1"

    shown = cli(*command, "--against", "none", "--out", "a.nc", "--plot", "a.png")
    assert "same biomasses" in shown.out
    assert xr.load_dataset("a.nc")["biomass_ratio"].dims == ("quantile", "year", "group")
    resting = cli(*command[:4], "--equilibrium", "--out", "b.csv", "--plot", "b.png")
    assert "Biomass at equilibrium" in resting.out


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--members", 0], "members must be between"),
        (["--seed", -1], "seed must be between"),
        (["--threads", 0], "threads must be between"),
        (["--years", 100_000], "ask for fewer years"),
        (["--equilibrium", "--years", 3], "an equilibrium has no years"),
        (["--quantiles", "5,95"], "fractions from 0 to 1"),
        (["--threshold", 800], "share of the input biomass"),
        (["--limit", "cdo=800"], "did you mean 'cod'"),
        (["--limit", "cod=low"], "must be a number"),
        (["--vary", "growth"], "write it as in"),
        (["--scheduler", "tcp://127.0.0.1:1", "--workers", 2], "give neither"),
        (["--checkpoint", "job.txt"], "must end in .npz"),
    ],
)
def test_bad_input_is_explained(cli, arguments, complaint):
    done = cli("ensemble", "georges-bank", *arguments)
    assert done.status == 2
    assert complaint in done.err


def test_a_gridded_model_is_refused(cli):
    done = cli("ensemble", "bering-sea")
    assert done.status == 2
    assert "need a model of one area" in done.err


def test_an_imported_web_is_drawn_from_its_pedigree(food_webs, cli):
    cli("import", *(food_webs / "eastern-bering-sea").glob("Ecosense*"), "--out", "web.toml")
    found, _ = assert_members_are_single_runs(skebub.load("web.toml"), 5, {}, 3)
    assert "the model's pedigree" in found.findings()[-1]


def test_the_start_stands_beside_the_forecast(georges_bank):
    found, start = ensemble(georges_bank, 8, 2), georges_bank.parameters["cod.biomass"]
    assert found.to_dict()["start_biomass"]["cod"] == start
    assert next(iter(found.tables().values())).loc["cod", "Start, as given"] == start
    assert [[0.5, start]] in [
        n.get_xydata().tolist() for n in found.plot(groups="cod").axes[0].lines
    ]
    assert ensemble(georges_bank, 8, 2, start="equilibrium").to_dict()["start_biomass"] is None
