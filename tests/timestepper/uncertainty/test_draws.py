import numpy as np
import pytest
import scipy.stats

import skebub
from skebub.api.uncertainty.sampling import uncertain
from tests.support.webs import model_of

POND = {
    "fish": {
        "biomass": 10.0,
        "growth": 0.1,
        "mortality": 0.02,
        "diet": {"algae": 0.7, "fish": 0.3},
    },
    "algae": {"kind": "forced", "biomass": 100.0, "amplitude": 100.0, "phase": 90.0},
}


def drawn(model, spread=None, pedigree=False, vary=None, members=4000):
    draws = uncertain(model, spread, pedigree, vary, True).draws
    return dict(zip(draws.names, draws.values(draws.chances(1, range(members))), strict=True))


def follows(values, distribution):
    return scipy.stats.kstest(values, distribution.cdf).pvalue > 0.01


def test_a_spread_is_lognormal_on_rates_and_biomasses_and_leaves_angles_alone(georges_bank):
    values = drawn(georges_bank, 0.3)
    assert follows(values["cod.growth"], scipy.stats.lognorm(0.3, scale=0.085))
    assert follows(values["birds.biomass"], scipy.stats.lognorm(0.3, scale=35))
    assert abs(np.corrcoef(values["cod.growth"], values["cod.biomass"])[0, 1]) < 0.06
    assert not {"squid.phase", "cod.acclimation", "temperature.1", "logistic_a"} & values.keys()


@pytest.mark.parametrize(
    ("text", "distribution"),
    [
        ("uniform:0.1,0.3", scipy.stats.uniform(0.1, 0.2)),
        ("triangular:0.1,0.15,0.3", scipy.stats.triang(0.25, 0.1, 0.2)),
        ("lognormal:0.2,0.5", scipy.stats.lognorm(0.5, scale=0.2)),
        ("normal:0.1,0.1", scipy.stats.truncnorm(-1, np.inf, 0.1, 0.1)),
        ("loguniform:0.01,0.5", scipy.stats.loguniform(0.01, 0.5)),
        ("gamma:0.2,0.5", scipy.stats.gamma(4, scale=0.05)),
        ("uniform:-1,1", scipy.stats.uniform(0, 1)),
        ("triangular:-1,0,1", scipy.stats.triang(0, 0, 1)),
    ],
)
def test_each_distribution_is_scipys_cut_off_at_the_parameters_limits(text, distribution):
    assert follows(drawn(model_of(POND), vary={"fish.growth": text})["fish.growth"], distribution)


def test_a_share_is_never_drawn_above_one():
    values = drawn(skebub.load("skebub-1979"), vary={"allowed": 3.0})
    assert 0.99 < max(each.max() for each in values.values()) <= 1


@pytest.mark.parametrize("choice", [{"spread": 0.5}, {"vary": {"cod.diet.herring": 0.5}}])
def test_diets_still_sum_to_one(georges_bank, choice):
    values = drawn(georges_bank, **choice)
    shares = [values[f"cod.diet.{prey}"] for prey in georges_bank.groups["cod"].diet]
    np.testing.assert_allclose(sum(shares), 1, rtol=1e-14)
    assert values["cod.diet.herring"].std() > 0.02


def test_a_seasonal_swing_keeps_in_proportion_to_its_mean():
    values = drawn(model_of(POND), 0.5)
    np.testing.assert_array_equal(values["algae.amplitude"], values["algae.biomass"])


def test_vary_comes_before_the_pedigree_and_that_before_the_spread():
    pedigree = {"biomass": 0.5, "growth": 0.2, "availability": 0.0, "colour": 0.1}
    model = model_of(POND | {"fish": POND["fish"] | {"uncertainty": pedigree}})
    values = drawn(model, 0.1, True, {"fish.growth": "uniform:1,2"})
    assert follows(values["fish.biomass"], scipy.stats.uniform(5, 10))
    assert follows(values["fish.growth"], scipy.stats.uniform(1, 1))
    assert follows(values["fish.mortality"], scipy.stats.lognorm(0.1, scale=0.02))
    assert "fish.availability" not in values

    unasked = uncertain(model, None, False, None, True)
    assert list(unasked.draws.factors) == ["fish.biomass", "fish.growth"]
    assert "fish.colour" in unasked.notes[0]


@pytest.mark.parametrize(
    ("choice", "complaint"),
    [
        ({"spread": -0.1}, "between 0 and 5"),
        ({"spread": float("nan")}, "between 0 and 5"),
        ({"pedigree": True}, "no pedigree"),
        ({"vary": {"cod.growht": 0.1}}, "did you mean 'cod.growth'"),
        ({"vary": {"growth": "unifrom:0,1"}}, "did you mean 'uniform'"),
        ({"vary": {"growth": "uniform:1"}}, "write uniform:LOW,HIGH"),
        ({"vary": {"growth": "uniform:0,inf"}}, "finite"),
        ({"vary": {"growth": "uniform:2,1"}}, "LOW below HIGH"),
        ({"vary": {"cod.growth": "uniform:-2,-1"}}, "must lie from 0"),
        ({"vary": {"compensation": 0.1}}, "needs a positive value"),
        ({"vary": {"cod.acclimation": "normal:5,3"}}, "too cold"),
        ({"vary": {"zooplankton.growth": "uniform:0,1"}}, "zooplankton.availability into play"),
    ],
)
def test_an_impossible_distribution_is_refused(georges_bank, choice, complaint):
    with pytest.raises(skebub.InputError, match=complaint):
        drawn(georges_bank, **choice)
