import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """One web as both families, with an Ecosim model's fleets."""
    ecosim, folder = skebub.load("fjord"), tmp_path_factory.mktemp("web")
    skebub.export_ecopath(ecosim, folder)
    return {"skebub": skebub.import_ecopath(folder).model, "ecosim": ecosim}


def change(model, scenario, years=8):
    after, before = (skebub.simulate(model, years, scenario=s).biomass[-1] for s in (scenario, {}))
    return (after / before - 1).to_series()


def steps(factors, **when):
    return [{"parameter": name, "factor": factor, **when} for name, factor in factors.items()]


def test_a_factor_on_fishing_is_the_same_scenario_in_each(pair):
    found = skebub.compare(pair, years=8, factors={"Herring.fishing": 3}).change
    for name, model in pair.items():
        expected = change(model, {"change": steps({"Herring.fishing": 3})})
        assert_allclose(found[name], expected[found.index], atol=1e-12)
        assert found[name]["Herring"] < -0.05


@pytest.mark.slow
@pytest.mark.parametrize("names", [("skebub", "ecosim"), ("ecosim", "ecosim")])
@pytest.mark.parametrize("factor", [1, 2])
def test_a_factor_on_fishing_keeps_the_discards(pair, names, factor):
    result = skebub.compare([pair[name] for name in names], years=8, factors={"fishing": factor})
    expected = change(pair["ecosim"], {"change": steps({"effort": factor})})
    assert_allclose(result.change["ecosim"], expected[result.change.index], atol=1e-12)
    assert not [each for each in result.warnings() if "discarded" in each or "season" in each]


@pytest.mark.slow
def test_a_ramp_to_no_fishing_keeps_the_discards(pair):
    ramp = {"year": 1, "until": 12, "value": 0}
    found = skebub.compare(pair, {"ramp": [{"parameter": "fishing", **ramp}]}, 8).change
    expected = change(pair["ecosim"], {"ramp": [{"parameter": "effort", **ramp}]})
    assert_allclose(found["ecosim"], expected[found.index], atol=1e-12)


def test_a_factor_on_fishing_leaves_a_fixed_catch_alone_in_both(pair):
    plan = {"catch": [{"group": "Herring", "amount": 0.5}], "change": steps({"Trawl.effort": 2})}
    plain, scaled = (
        skebub.compare(pair, plan, 4, factors=each).change for each in ({}, {"Herring.fishing": 3})
    )
    assert_allclose(scaled, plain, atol=1e-12)


def test_a_factor_scales_a_rate_that_the_model_sets(pair):
    model, factors = pair["ecosim"].with_values({"Flatfish.fishing": 0.2}), {"Flatfish.fishing": 2}
    found = skebub.compare([pair["skebub"], model], years=8, factors=factors).change
    expected = change(model, {"change": steps(factors)})
    assert_allclose(found["ecosim"], expected[found.index], atol=1e-12)


def test_effort_needs_a_model_with_fleets(pair):
    with pytest.raises(skebub.InputError, match="none of these models has fleets"):
        skebub.compare([pair["skebub"]] * 2, years=2, values={"Trawl.effort": 2})


def test_effort_reaches_skebub_by_the_fleets_share_of_each_catch(pair):
    found = skebub.compare(pair, {"change": steps({"Trawl.effort": 2}, year=3, until=6)}, 8).change
    by_hand = {f"{group}.fishing": 2 for group in ("Cod", "Young cod", "Flatfish")}
    by_hand["Herring.fishing"] = 1 + 0.05 / 1.05
    expected = change(pair["skebub"], {"change": steps(by_hand, year=3, until=6)})
    assert_allclose(found["skebub"], expected[found.index], atol=1e-12)


def test_a_fleets_season_reaches_skebub(pair):
    found = skebub.compare(pair, years=8, values={"Seine.effort.3": 0}).change
    weights = [1, 1, 0.05 / 1.05] + [1] * 9
    expected = change(pair["skebub"], {"season": [{"group": "Herring", "weights": weights}]})
    assert_allclose(found["skebub"], expected[found.index], atol=1e-12)


def test_effort_and_fishing_multiply_in_both(pair):
    both = skebub.compare(pair, years=8, factors={"effort": 2, "fishing": 0.5})
    assert np.abs(both.change).max(axis=None) < 1e-9


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"values": {"Cod.fishing": 0.3}}, "give a factor"),
        ({"factors": {"Cod.biomass": 2}}, "does not mean the same"),
        ({"factors": {"Cud.fishing": 2}}, "did you mean"),
        ({"factors": {"Cod.fishing": 2}, "feeding": "greedy"}, "greedy"),
        ({}, "no change to compare"),
    ],
)
def test_a_change_that_cannot_be_compared_is_refused(pair, options, words):
    with pytest.raises(skebub.InputError, match=words):
        skebub.compare(pair, **options)


@pytest.mark.slow
def test_models_of_different_webs_are_told_apart(pair):
    with pytest.raises(skebub.InputError, match="no group in common"):
        skebub.compare(["fjord", "georges-bank"], years=2, factors={"fishing": 2})
    web = pair["ecosim"].to_dict()
    web["groups"] = {name: web["groups"][name] for name in ("Phytoplankton", "Detritus")}
    plankton = type(pair["ecosim"]).from_dict(web)
    with pytest.raises(skebub.InputError, match="that two of them compute"):
        skebub.compare([pair["skebub"], plankton], years=2, factors={"fishing": 2})
    other = pair["ecosim"].with_values({"Herring.biomass": 7})
    warnings = skebub.compare([pair["ecosim"], other], years=2, factors={"effort": 2}).warnings()
    assert any("different biomasses of Herring" in each for each in warnings)


def test_the_verdicts_follow_the_changes(pair):
    result = skebub.compare(pair, years=1, factors={"Trawl.effort": 2})
    cases = {
        "Seals": (0.1, 0.19, "agree"),
        "Cod": (-0.1, -0.21, "size differs"),
        "Herring": (-0.0001, 0.5, "size differs"),
        "Flatfish": (-0.02, 0.03, "sign differs"),
        "Shrimp": (-0.009, 0.009, "hardly moves"),
        "Phytoplankton": (0, 0.5, "-"),
    }
    result.change.loc[:] = 0.0
    for group, (*changes, _) in cases.items():
        result.change.loc[group] = changes
    verdicts = result.to_dict()["verdict"]
    assert [verdicts[group] for group in cases] == [verdict for *_, verdict in cases.values()]
    assert "sign for 2, and also on the size, within a factor of 2, for 1" in result.findings()[0]
    assert "For 1, one model shows a change and another none" in result.findings()[0]
    assert "Flatfish: -2.0% in skebub and +3.0% in ecosim" in result.findings()[1]


@pytest.mark.slow
def test_the_command_repeats_feeding(pair, cli, tmp_path):
    skebub.save(pair["skebub"], tmp_path / "old.toml")
    arguments = ["compare", "old.toml", "fjord", "--factor", "Trawl.effort=2", "--years", "2"]
    arguments += ["--feeding", "logistic", "--feeding", "lp-cvxpy"]
    outcome = cli(*arguments, "--json", "--plot", "both.png", "--out", "both.csv")
    assert list(outcome.json["change"]) == ["old.toml", "old.toml (lp-cvxpy)", "fjord"]
    assert all(each["Cod"] < -0.02 for each in outcome.json["change"].values())
    assert (tmp_path / "both.png").stat().st_size > 5000
    assert "verdict" in (tmp_path / "both.csv").read_text()
