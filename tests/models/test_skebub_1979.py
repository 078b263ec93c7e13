"""Expected values are from a separate implementation, which has 0.0174533 radians a degree."""

import numpy as np
import pytest

import skebub
from skebub.solvers.equilibrium.relaxation import relax

GROUPS = ["benthos", "herring", "juvenile_pollock", "adult_pollock", "flatfish"]
YEAR_40 = [2036.9458, 2123.3262, 2147.9626, 742.8783, 1523.6913]


@pytest.fixture(scope="module")
def model():
    return skebub.load("skebub-1979")


def close(expected):
    return pytest.approx(expected, rel=3e-6)


def test_the_search_ends_on_the_reference(model):
    assert model.annual_map().reference[:5] == close(YEAR_40)
    relaxed = skebub.equilibrium(model, method="relaxation", strict=False)
    assert [relaxed.biomass[name] for name in GROUPS] == close(YEAR_40)


def test_prediction_years_with_catches_and_recruitment_control(model):
    run = skebub.simulate(model, years=8).sel(group=GROUPS)
    assert run["catch"][0].values == close([0.0, 151.4828, 52.5926, 132.6283, 146.8774])
    assert run["biomass"][1].values == close([3235.6688, 2260.3205, 2305.8886, 867.1903, 1574.9552])
    assert run["biomass"][7].values == close([4034.9168, 2449.0822, 2104.9867, 934.8722, 1524.6229])


@pytest.mark.slow
def test_the_search_does_not_converge(cli, model):
    found = cli("convergence", "skebub-1979", "--starts", 0, "--json").json
    assert not found["relaxation"]["is_equilibrium"]
    end = relax(model.relaxation(), iterations=400).solution
    assert (end.status, end.iterations) == ("divergence", 317)


def test_a_search_that_breaks_down_says_so(model):
    with pytest.raises(skebub.SolutionError, match="search breaks down in year 317"):
        model.with_values({"search_years": 400}).annual_map()


def test_equilibrium_is_the_unstable_root_beside_the_start_not_a_stable_one_out_of_reach(model):
    found = skebub.equilibrium(model)
    means = [found.biomass[name] for name in GROUPS]
    assert means == pytest.approx([2440.3, 2545.6, 2308.1, 983.7, 1622.0], abs=0.05)
    assert found.spectral_radius == pytest.approx(1.145, abs=5e-4)
    assert found.status == "unstable"


def test_the_search_year_has_a_root_only_without_the_cap(cli, model):
    capped = cli("equilibrium", "skebub-1979", "--unregulated")
    assert capped.status == 1
    assert "predation_cap=none" in capped.out
    found = skebub.equilibrium(model.with_values({"predation_cap": None}), regulated=False)
    assert found.state[:5] == close([2031.5968, 2224.0791, 2253.0972, 1000.1037, 1493.5491])
    assert found.spectral_radius == pytest.approx(5.18, abs=5e-3)


def test_a_scenario_does_not_repeat_the_search(model):
    change = {"change": [{"parameter": "herring.fishing", "value": 0.02, "year": 1}]}
    run = skebub.simulate(model, years=5, scenario=change)
    usual = model.annual_map()
    expected = usual.with_parameters({"herring.fishing": 0.02}).run(usual.start, 5)
    np.testing.assert_allclose(run["biomass"], expected.annual["biomass"], rtol=1e-12)


def test_a_group_can_mature_into_one_that_does_not_eat_it(model):
    def january(changed):
        year = changed.annual_map(regulated=False)
        return year.run(year.start, 1, monthly=True).monthly

    before = january(model)
    after = january(model.with_values({"herring.matures_into": "benthos", "herring.transfer": 0.1}))
    benthos, herring = before["biomass"][0, 0, :2]
    assert after["biomass"][0, 0, :2] == pytest.approx([benthos + 0.09 * herring, 0.9 * herring])
    assert after["consumption"][0, 0] == pytest.approx(before["consumption"][0, 0])


def test_a_severe_shortage_is_replaced_by_two_fifths(model):
    """Zooplankton, 94% of the herring's diet, was eaten at twice what is allowed."""
    scarce = model.with_values({"search_years": 0, "zooplankton.pressure": 0.8})
    run = skebub.simulate(scarce, years=1, monthly=True)
    assert run["monthly_starvation"].sel(group="herring")[0, 0] == pytest.approx(0.6 * 0.47)


def test_a_unit_that_makes_starvation_deadly_is_warned_of(model):
    assert not model.caveats
    assert "smaller unit" in model.with_values({"flatfish.biomass": 3}).caveats[0]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"herring.transfer": 0.1}, "no matures_into"),
        ({"herring.matures_into": "mammals"}, "must be another dynamic group"),
        ({"herring.matures_into": "flatfsh"}, "did you mean 'flatfish'"),
        ({"herring.allowed": 8}, "herring.allowed"),
        ({"adult_pollock.ration": 0.0022}, "above the mean ration"),
    ],
)
def test_mistakes_are_named(model, values, cause):
    with pytest.raises(skebub.InputError, match=cause):
        model.with_values(values)
