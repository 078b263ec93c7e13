"""Ecosim's roots, their stability and their derivatives, on made-up webs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.solvers.equilibrium.root import search
from tests.models.ecosim.test_dynamics import SEASON, SETTINGS

WITHOUT_AGES = {
    "Cod.species": None,
    "Cod.leading": None,
    "Young cod.species": None,
    "Young cod.biomass": 0.4,
    "Young cod.qb": 6.0,
}


def long_run(model, years=1500):
    annual_map = model.annual_map()
    return annual_map.run(annual_map.start, years).annual["biomass"][-1]


@pytest.mark.slow
@pytest.mark.parametrize("ages", [{}, WITHOUT_AGES], ids=["staged", "plain"])
@pytest.mark.parametrize("name", SETTINGS)
def test_the_root_is_where_a_long_run_ends(fjord, name, ages):
    values = {k: v for k, v in SETTINGS[name].items() if not (ages and name == "recruits")}
    model = fjord.with_values({"Seine.effort": 1.5} | values | ages)
    found = skebub.equilibrium(model)
    assert found.stable
    assert found.residual < 1e-11
    assert_allclose(list(found.biomass.values()), long_run(model, 600), rtol=1e-6, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("ages", [{}, WITHOUT_AGES], ids=["staged", "plain"])
def test_the_spectral_radius_is_that_of_the_whole_year(fjord, ages):
    found = skebub.equilibrium(fjord.with_values({"Trawl.effort": 2} | ages))
    relative = found.annual_map.jacobian(found.state) * found.state / found.state[:, None]
    assert found.spectral_radius == pytest.approx(max(abs(np.linalg.eigvals(relative))), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "season", [{}, {"Phytoplankton.search": SEASON}], ids=["level", "seasonal"]
)
def test_extinctions_are_found_and_named(fjord, season):
    model = fjord.with_values({"Trawl.effort": 12} | season)
    found = skebub.equilibrium(model)
    assert found.stable
    assert found.lost == ["Cod", "Young cod", "Flatfish"]
    assert found.to_dict()["lost"] == found.lost
    assert [found.biomass[name] for name in found.lost] == [0, 0, 0]
    assert_allclose(list(found.biomass.values()), long_run(model), rtol=1e-6, atol=1e-12)


def test_a_lost_group_returns_when_it_can(fjord):
    lost = skebub.equilibrium(fjord.with_values({"Trawl.effort": 12}))
    again = search(fjord.annual_map(), lost.state)
    assert_allclose(again.state, skebub.equilibrium(fjord).state, rtol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    "parameter",
    [
        "Trawl.effort",
        "Herring.biomass",
        "Cod.biomass",
        "Cod.growth_k",
        "Young cod.pb",
        "Shrimp.ee",
        "Cod.diet.Shrimp",
        "Cod.landings.Trawl",
        "Cod.vulnerability.Herring",
        "Trawl.fates.Detritus",
        "Herring.fishing",
        "Cod.switching.Herring",
        "Cod.recruitment",
    ],
)
def test_sensitivities_agree_with_solving_again(fjord, parameter):
    changes = {"Trawl.effort": 1.5, "Seine.effort": 2, "Trawl.fates.Detritus": 0.9}
    model = fjord.with_values(changes)
    exact = skebub.sensitivity(model, [parameter]).to_dataset()
    value, step = model.stated([parameter]).entries()[parameter].value, 1e-5

    def solved(factor):
        changed = model.with_values({parameter: value * factor})
        return np.log(list(skebub.equilibrium(changed).biomass.values()))

    differences = (solved(1 + step) - solved(1 - step)) / (2 * step)
    elasticity = exact["elasticity"].sel(parameter=parameter, output="biomass")
    assert np.abs(differences).max() > 1e-5
    assert_allclose(elasticity, differences, atol=1e-6)


def test_a_root_is_found_where_old_age_classes_are_down_to_a_trace():
    found = skebub.equilibrium(skebub.load("fjord").with_values({"Trawl.effort": 40}))
    assert found.lost == ["Cod", "Young cod", "Flatfish"]


def test_a_group_that_only_the_ceiling_holds_is_no_equilibrium():
    model = skebub.load("fjord").with_values({"Seals.migration": -0.5})
    found = skebub.equilibrium(model, strict=False)
    assert (found.status, found.findings()[0]) == ("divergence", "There is no bound to Seals.")


def test_a_catch_that_the_equilibrium_cannot_supply_is_warned_of(fjord):
    assert not skebub.equilibrium(fjord.with_values({"Herring.catch": 1.3})).warnings()
    found = skebub.equilibrium(fjord.with_values({"Herring.catch": 3}))
    missed = 3 - 0.8 * found.biomass["Herring"]  # it is taken at the cap, which is PB
    assert f"cannot supply {missed:.4g} t/km² a year" in found.warnings()[0]


def test_a_web_without_production_is_left_with_nothing(fjord):
    found = skebub.equilibrium(fjord.with_values({"Phytoplankton.search": 0}))
    assert found.findings()[-1] == "No group is left."
