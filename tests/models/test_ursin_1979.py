"""The printed tables are in test_reproduce. Values here are from a separate implementation."""

import numpy as np
import pytest

import skebub


@pytest.fixture(scope="module")
def model():
    return skebub.load("ursin-1979")


def rebuilt(model, **groups):
    return model.rebuilt(model.to_dict() | {"groups": groups})


@pytest.mark.parametrize(("scheme", "radius"), [("rk4", 0.587), ("euler", 0.590)])
def test_the_steady_state_is_found_from_table_1(model, scheme, radius):
    found = skebub.equilibrium(model.with_values({"scheme": scheme}))
    assert found.stable
    assert found.spectral_radius == pytest.approx(radius, abs=5e-4)


def test_the_steady_state_by_class(model):
    year = skebub.equilibrium(model.with_values({"steps": 256})).to_dataset().isel(year=0)
    classes = year.sel(group=["b/1", "b/3", "c/2", "c/4", "d/2", "d/6"])
    abundance = [847844.51, 114580.47, 0, 1683.6299, 1.2639904, 2.099382]
    weight = [0.01, 0.81261526, 0, 14.122549, 10.475699, 876.09252]
    assert classes["abundance"].values == pytest.approx(abundance, rel=1e-7)
    assert classes["weight"].values == pytest.approx(weight, rel=1e-7)
    assert year["monthly_catch"].attrs["units"] == "g/half-year"


def test_a_species_is_the_sum_of_its_classes_and_all_that_is_lost_is_eaten(model):
    run = skebub.simulate(model, years=2)
    for name in ("biomass", "abundance", "catch", "consumption"):
        classes = run[name].sel(group=["c/1", "c/2", "c/3", "c/4"])
        np.testing.assert_allclose(classes.sum("group"), run[name].sel(group="c"))
    lost = run["consumption"].sel(group=list("abcd")).sum("group")
    np.testing.assert_allclose(run["eaten"].sum("link"), lost)


def test_yield_follows_the_catch_equation_when_nothing_eats_or_grows(model):
    idle = model.with_values({"intake": 0, "metabolism": 0})
    catch = skebub.simulate(idle, years=1, monthly=True)["monthly_catch"].sel(group="d")[0, 0]
    assert catch == pytest.approx(250 * 0.5 / 0.6 * (1 - np.exp(-0.6 / 2)), rel=1e-9)


def test_any_number_of_species_in_any_order(model):
    """Two like species, each with half the numbers and hatchlings, are one."""
    a, b, c, d = model.to_dict()["groups"].values()
    half = c | {"abundance": [each / 2 for each in c["abundance"]], "hatch_limit": 5000.0}
    split = skebub.simulate(rebuilt(model, d=d, north=half, b=b, south=half, a=a), years=3)
    whole = skebub.simulate(model, years=3)["biomass"]
    np.testing.assert_allclose(2 * split["biomass"].sel(group="north"), whole.sel(group="c"))
    np.testing.assert_allclose(split["biomass"].sel(group="d"), whole.sel(group="d"))


def test_a_species_may_start_with_empty_classes_or_have_only_one(model):
    a, b, c, d = model.to_dict()["groups"].values()
    late = c | {"abundance": [0.0, 0.0, 0.0, 100.0], "weight": [0.0, 0.0, 0.0, 40.0]}
    found = skebub.equilibrium(rebuilt(model, a=a, b=b, c=late, d=d))
    assert found.biomass == pytest.approx(skebub.equilibrium(model).biomass)
    single = b | {"abundance": [1e4], "weight": [1.0]}
    assert skebub.equilibrium(rebuilt(model, a=a, b=single)).converged


def test_a_cut_removes_a_share_of_every_class(model):
    cut = {"cut": [{"group": "d", "year": 1, "fraction": 0.5}]}
    fewer = model.with_values({"d.abundance": [0, 500, 0, 1, 0, 0.5]})
    np.testing.assert_allclose(
        skebub.simulate(model, years=2, scenario=cut)["biomass"],
        skebub.simulate(fewer, years=2)["biomass"],
    )


@pytest.mark.parametrize("scheme", ["rk4", "euler"])
def test_too_few_steps_are_an_error_not_a_result(model, scheme):
    with pytest.raises(skebub.SolutionError, match="breaks down in year 1"):
        skebub.simulate(model.with_values({"scheme": scheme, "steps": 4}), years=1)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"c.weight": [1, 2, 3]}, "weight has 3 values, but abundance has 4"),
        ({"c.abundance.2": 5}, "class 2 must start empty"),
        ({"c.weight.1": 0}, "class 1 has members"),
        ({"b.abundance": [0, 0, 0]}, "every class is empty"),
        ({"scheme": "midpoint"}, "'rk4' or 'euler'"),
        ({"steps": 0}, "steps"),
    ],
)
def test_mistakes_are_named(model, values, cause):
    with pytest.raises(skebub.InputError, match=cause):
        model.with_values(values)
