"""Ensembles of Ecosim, and Ecosense."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub

WIDE = {"vulnerability_error": "loguniform:0.011,90"}
PLAN = {
    "change": [
        {"parameter": "Herring.fishing", "factor": 2, "year": 2},
        {"parameter": "Trawl.effort", "value": 0.5, "year": 3},
        {"parameter": "Flatfish.landings.Seine", "value": 0.1, "year": 3},
    ],
    "cut": [{"group": "Cod", "year": 2, "fraction": 0.3}],
}


@pytest.mark.slow
@pytest.mark.parametrize("start", ["input", "equilibrium"])
@pytest.mark.parametrize(
    "draws",
    [{"spread": 0.05}, {"pedigree": True}, {"ecosense": True}, {"vary": {"Cod.recruitment": 0.1}}],
    ids=["spread", "pedigree", "ecosense", "unset"],
)
def test_a_member_equals_a_single_run(fjord, draws, start):
    one = skebub.ensemble(fjord, 1, 4, scenario=PLAN, start=start, seed=3, **draws)
    run = skebub.simulate(one.member(0), 4, scenario=PLAN, start=start)
    for output in ("biomass", "catch"):
        assert_allclose(one.to_dataset()[output].sel(quantile=0.5), run[output], rtol=1e-9)
    assert not np.allclose(run.biomass, skebub.simulate(fjord, 4, scenario=PLAN).biomass, rtol=1e-3)


@pytest.mark.slow
def test_ecosense_draws_as_whitehouse_and_aydin_do(fjord):
    drawn = skebub.ensemble(fjord, 400, 1, ecosense=True, start="input")
    maps = [drawn.member(number).annual_map() for number in range(0, 400, 2)]
    base = fjord.annual_map()

    def factors(field):
        given = base.prepared(field)
        return np.array([each.prepared(field) for each in maps]) / np.where(given, given, 1)

    biomass = dict(zip(base.groups, factors("reference_biomass").T, strict=False))
    assert_allclose(biomass["Cod"], biomass["Young cod"])
    assert 0.7 < biomass["Seals"].min() < 0.72
    assert 1.28 < biomass["Seals"].max() < 1.3

    links = [at for at, (predator, _) in enumerate(base.links) if predator == "Seals"]
    flows = np.array([each.prepared("balanced_flow")[links] for each in maps])
    shares, given = flows / flows.sum(1, keepdims=True), np.array([0.15, 0.1, 0.5, 0.1, 0.15])
    assert_allclose(shares.mean(axis=0), given, atol=0.025)
    assert_allclose(shares.var(axis=0), given * (1 - given) / (1 + 0.3**-2), rtol=0.35)

    member = skebub.simulate(drawn.member(0), 1, monthly=True)
    catch = member.fishing_mortality[0] * member.reference
    assert_allclose(catch.sel(group=["Herring", "Flatfish"]), [1.05, 0.24], rtol=1e-9)


@pytest.mark.slow
def test_ecosense_rejects_the_draws_that_lose_a_group_and_says_why(fjord):
    drawn = skebub.ensemble(fjord, 24, 1, ecosense=True, vary=WIDE, start="input")
    lowest, kept = np.zeros(10, int), []
    for number in range(24):
        run = skebub.simulate(drawn.member(number), 49, monthly=True)
        low = (run.monthly_biomass.min("month") < 1e-4 * run.reference).to_numpy()
        if low.any():
            lowest += low[low.any(axis=1).argmax()]
        else:
            kept.append(run.biomass[0])
    assert 0 < drawn.rejected == 24 - len(kept) < 24
    assert list(drawn.to_dict()["marks"]["died"]["groups"].values()) == lowest.tolist()
    assert_allclose(drawn.to_dataset().biomass.sel(quantile=0.5)[0], np.median(kept, axis=0))
    assert f"rejected {drawn.rejected} of the 24 draws" in " ".join(drawn.findings())


@pytest.mark.slow
def test_ecosense_says_that_a_set_pressure_is_part_of_its_trial(fjord):
    def warned(model, **options):
        drawn = skebub.ensemble(model, 4, 1, ecosense=True, **options)
        return any("risk is understated" in each for each in drawn.warnings())

    assert warned(fjord.with_values({"Trawl.effort": 1.5}))
    assert warned(fjord, vary={"Trawl.effort": 0.1})
    assert not warned(fjord.with_values({"Cod.vulnerability": 3}), scenario=PLAN)
    with pytest.raises(skebub.SolutionError, match="in a scenario instead"):
        warned(fjord.with_values({"Trawl.effort": 10}))


def test_ecosense_refuses_a_pedigree_that_would_draw_a_negative_biomass(fjord):
    web = fjord.to_dict()
    web["groups"]["Seals"]["uncertainty"]["biomass"] = 1.5
    with pytest.raises(skebub.InputError, match=r"Seals\.uncertainty\.biomass: must be at most 1"):
        skebub.ensemble(type(fjord).from_dict(web), 4, 1, ecosense=True)


def test_rebalanced_draws_that_are_out_of_balance_are_counted(fjord):
    drawn = skebub.ensemble(fjord, 40, 1, vary={"Herring.biomass": "uniform:2,6"})
    over = sum(drawn.member(number).mass_balance().overused.any() for number in range(40))
    assert 0 < over < 40
    assert f"In {over} of 40 members" in " ".join(drawn.warnings())


def test_ecosense_is_refused_where_it_has_no_meaning(fjord, cli):
    assert "--dynamics ecosim" in cli("ensemble", "georges-bank", "--ecosense").err
    assert "no spread" in cli("ensemble", "fjord", "--ecosense", "--spread", "0.1").err


@pytest.mark.slow
def test_global_sensitivity_finds_what_the_elasticities_do(fjord):
    vary = dict.fromkeys(["Trawl.effort", "Seine.effort", "Phytoplankton.search"], 0.02)
    found = skebub.global_sensitivity(fjord, "morris", 4, vary=vary).to_dataset()
    assert_allclose(found.mu_star, found.linear, rtol=0.1, atol=1e-4)
    assert found.mu_star.sel(group="Cod", parameter="Trawl.effort") > 0.01


@pytest.mark.slow
def test_a_pedigree_is_drawn_by_ecosense_unless_told_otherwise(fjord):
    assert "by Ecosense" in " ".join(skebub.ensemble(fjord, 4, 1).findings())
    assert "Ecosense" not in " ".join(skebub.ensemble(fjord, 4, 1, pedigree=True).findings())


def test_a_member_that_only_the_ceiling_holds_has_failed(fjord):
    drawn = skebub.ensemble(fjord, 16, 3, vary={"Seals.migration": "uniform:-20,0"})
    rates = [drawn.member(number).parameters["Seals.migration"] for number in range(16)]
    assert sum(rate < -15 for rate in rates) <= drawn.failed <= sum(rate < -9 for rate in rates)
    assert drawn.failed > 0
