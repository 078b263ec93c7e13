import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.api.equilibrium.equilibrium import solved
from skebub.solvers.sensitivity import exact as sensitivity
from skebub.solvers.sensitivity import livingston
from skebub.timestepper.engine.kernel_map import KernelMap
from tests.support.webs import model_of


@pytest.mark.slow
def test_known_elasticities(cli):
    elasticity = cli("sensitivity", "georges-bank", "--json").json["elasticity"]
    assert elasticity["cod"]["cod.fishing"] == pytest.approx(-0.2684, abs=5e-5)
    assert elasticity["herring"]["herring.growth"] == pytest.approx(1.1305, abs=5e-5)
    assert elasticity["silver_hake"]["herring.growth"] == pytest.approx(-0.2191, abs=5e-5)
    assert elasticity["silver_hake"]["herring.diet.zooplankton"] == pytest.approx(0.218, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("years", [(), ("--years", 4)])
def test_every_elasticity_agrees_with_central_differences(cli, years):
    done = cli("sensitivity", "georges-bank", *years, "--verify", "--json")
    assert (done.status, done.err.count("Warning")) == (0, 0)
    assert 0 < done.json["verification"]["largest_difference"] < 1e-6


def test_verification_catches_a_wrong_derivative(cli, monkeypatch):
    honest = KernelMap.start_derivative
    calls = iter([0.0])
    monkeypatch.setattr(KernelMap, "start_derivative", lambda *a: next(calls, 1.0) * honest(*a))
    done = cli(
        "sensitivity", "georges-bank", "--years", 1, "--parameter", "cod.biomass", "--verify"
    )
    assert (done.status, "DISAGREE" in done.out) == (1, True)


@pytest.mark.parametrize(
    "parameter", ["cod.biomass", "cod.diet.herring", "temperature.4", "birds.ration"]
)
def test_derivatives_are_of_what_a_user_would_set(georges_bank, parameter):
    exact = skebub.sensitivity(georges_bank, [parameter], years=3).derivative.squeeze("parameter")
    value = georges_bank.annual_map().parameters[parameter]
    above, below = (
        skebub.simulate(georges_bank.with_values({parameter: value * factor}), 3)
        for factor in (1 + 1e-5, 1 - 1e-5)
    )
    for output in ("biomass", "catch", "consumption"):
        estimate = (above[output] - below[output]) / 2e-5
        assert_allclose(value * exact.sel(output=output), estimate, rtol=1e-5, atol=1e-4)


@pytest.mark.slow
def test_a_long_run_tends_to_the_equilibriums_elasticities(georges_bank):
    late = skebub.sensitivity(georges_bank, ["cod"], years=100).elasticity.sel(year=100)
    assert_allclose(late, skebub.sensitivity(georges_bank, ["cod"]).elasticity, atol=1e-8)


@pytest.mark.slow
def test_iterative_solves_agree_with_the_factorisation(georges_bank, monkeypatch):
    direct = skebub.sensitivity(georges_bank, ["growth"]).elasticity
    monkeypatch.setattr(sensitivity, "MOST_FACTORISED", 0)
    assert_allclose(skebub.sensitivity(georges_bank, ["growth"]).elasticity, direct, atol=1e-7)


def test_livingstons_slope_is_a_regression_on_resolved_equilibria(georges_bank):
    cod = [
        skebub.equilibrium(georges_bank.with_values({"cod.growth": 0.085 * factor})).biomass["cod"]
        for factor in (0.8, 0.9, 1, 1.1, 1.2)
    ]
    x, y = np.log([0.8, 0.9, 1, 1.1, 1.2]), np.log(cod)
    found = skebub.sensitivity(georges_bank, ["cod.growth"], livingston=True).to_dict()
    measure = found["livingston"]["cod.growth"]
    assert measure["beta"]["cod"] == pytest.approx(np.polyfit(x, y, 1)[0])
    assert measure["r_squared"]["cod"] == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)


def test_her_classes_are_of_the_rounded_slope():
    classes = [livingston.sensitivity_class(beta) for beta in (0.504, -0.506, 1.504, 1.506)]
    assert classes == ["low", "moderate", "moderate", "high"]


def test_there_is_no_slope_where_the_equilibrium_is_lost(georges_bank):
    found = skebub.sensitivity(georges_bank.with_values({"cod.fishing": 0.15}), ["cod.fishing"])
    assert found.to_dict()["livingston"] == {"cod.fishing": None}
    assert "lost within ±20% of cod.fishing" in found.findings()[1]


def test_a_root_on_a_kink_is_warned_of():
    # At the root, what the predator asks for is exactly the prey's allowance.
    groups = {
        "fish": {"biomass": 100.0, "growth": 0.1, "mortality": 0.05, "availability": 0.5},
        "squid": {"kind": "forced", "biomass": 5.0, "maintenance": 1 / 30, "diet": {"fish": 1.0}},
    }
    assert "lies on a kink" in skebub.sensitivity(model_of(groups)).warnings()[0]
    assert skebub.sensitivity(model_of(groups).with_values({"squid.biomass": 4})).warnings() == []


def test_symbolic_derivatives(cli):
    arguments = ["sensitivity", "georges-bank", "--symbolic", "catch", "--parameter", "stock"]
    assert "d catch / d stock = applied_fishing" in cli(*arguments).out
    assert (
        cli(*arguments, "--latex").out.strip() == r"\[ \frac{\partial {Y}}{\partial {S}} = {F} \]"
    )


@pytest.mark.slow
def test_plots(georges_bank):
    heat = skebub.sensitivity(georges_bank).plot().axes[0]
    assert heat.images[0].get_array().shape == (30, 10)
    ranked = skebub.sensitivity(georges_bank, group="cod", output="catch")
    widths = [bar.get_width() for bar in ranked.plot().axes[0].patches]
    assert widths == list(ranked.ranking()["elasticity"].head(15))
    assert list(map(abs, widths)) == sorted(map(abs, widths), reverse=True)


@pytest.mark.slow
def test_what_changes_the_meaning_of_the_numbers_is_warned_of(georges_bank):
    doomed = georges_bank.with_values({"cod.fishing": 0.3})
    assert "collapse of cod" in skebub.sensitivity(doomed, ["cod"], years=9).warnings()[0]
    searched = skebub.sensitivity(skebub.load("skebub-1979"), ["herring.growth"])
    assert any("repeats the search" in each for each in searched.warnings())


@pytest.mark.slow
def test_an_effect_on_another_group_stands_beside_the_largest(georges_bank):
    found = skebub.sensitivity(georges_bank)
    table = found.elasticity.sel(output="biomass").to_pandas()
    size, group, name = max(
        (abs(table.at[group, name]), group, name)
        for group in georges_bank.groups
        for name in table
        if "." in name
        and not name.startswith(f"{group}.")
        and not georges_bank.groups[group].is_forced
    )
    assert (
        f"on another is that of {name}: 1% more of it changes the biomass of {group} by"
        in (found.findings()[1])
    )
    assert found.headline() == found.findings()[1:2]
    assert abs(found.effects_on_others()["elasticity"].iloc[0]) == size


@pytest.mark.slow
def test_a_species_stages_are_not_others_but_fleets_are():
    found = skebub.sensitivity(skebub.load("fjord").with_values({"Cod.growth_power": 2 / 3}))
    assert found.ranking()["group"]["Cod.pb"] == "Young cod"
    others = found.effects_on_others()["group"]
    assert (others["Trawl.effort"], others["Cod.pb"]) == ("Cod", "Shrimp")
    assert "Cod.growth_power" in found.ranking().index.difference(others.index)


def test_an_equilibrium_is_reused_only_if_it_is_the_one_asked_for(georges_bank):
    found = skebub.equilibrium(georges_bank)
    assert solved(found, georges_bank, True) is found
    assert solved(found, georges_bank.with_values({"cod.fishing": 0.03}), True) is not found
    settled = skebub.equilibrium(georges_bank, method="simulation")
    assert solved(settled, georges_bank, True).method == "root"
