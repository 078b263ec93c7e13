"""The report prints no results. Expected values are from a separate implementation."""

import numpy as np
import pytest

import skebub
from skebub.solvers.equilibrium.relaxation import relax
from skebub.solvers.equilibrium.root import search

GROUPS = ["benthos", "herring", "juvenile_pollock", "adult_pollock", "flatfish"]
NO_SEASONS = {"amplitude": 0, "growth_amplitude": 0, "ration_amplitude": 0}
JANUARIES = [
    (NO_SEASONS, [2750.7617, 3060.363, 2756.6385, 2824.8142, 1989.8944], 4.2098),
    ({}, [2528.9828, 3083.6222, 2599.5086, 2787.9199, 2002.3942], 4.1483),
    ({"case": "equilibrium"}, [1900.0135, 2283.1701, 2040.1859, 1748.6623, 1397.2068], 4.1483),
    ({"case": "minimum"}, [1683.2543, 2180.8285, 1918.3828, 2181.075, 1486.2636], 4.7012),
    ({"case": "saturation"}, [4304.8453, 4921.1909, 3938.3689, 3938.2714, 3024.0366], 3.6484),
    (
        {"adult_pollock.ascertained": 1750},
        [2150.3416, 2514.1762, 2100.1176, 1750, 1719.2314],
        4.1483,
    ),
]


@pytest.fixture(scope="module")
def model():
    return skebub.load("bbm-1978")


@pytest.mark.parametrize(("values", "january", "radius"), JANUARIES)
def test_root_finding_and_the_linear_solve_give_each_biomass(model, values, january, radius):
    changed = model.with_values(values)
    linear = skebub.equilibrium(changed, method="linear")
    months = linear.to_dataset()["monthly_biomass"].sel(group=GROUPS)
    assert months[0, 0].values == pytest.approx(january, abs=1e-4)
    assert linear.spectral_radius == pytest.approx(radius, abs=1e-4)
    np.testing.assert_allclose(skebub.equilibrium(changed).state, linear.state, rtol=1e-9)


@pytest.mark.slow
def test_only_a_linear_model_has_a_linear_solve():
    with pytest.raises(skebub.InputError, match="not linear"):
        skebub.equilibrium(skebub.load("skebub-1979"), method="linear")


@pytest.mark.parametrize("method", ["root", "linear"])
@pytest.mark.parametrize(
    "settings", [["case=saturation", "growth_range=0.3", "ration_range=0.4"], ["mammals.ration=0"]]
)
def test_an_infeasible_answer_is_reported(cli, method, settings):
    options = [f"--set={each}" for each in settings]
    outcome = cli("equilibrium", "bbm-1978", "--method", method, "--json", *options)
    assert outcome.status == 1
    assert (outcome.json["status"], outcome.json["biomass"]) == ("infeasible", None)


def test_the_iteration_diverges_as_printed(model):
    end = relax(model.relaxation(sign=1)).solution
    assert end.status == "divergence"
    assert 30 <= end.iterations <= 54


def test_with_the_sign_reversed_its_limit_is_biased_by_the_seasons(model):
    def bias(values):
        changed = model.with_values(values)
        iteration = changed.relaxation().iteration(12)
        limit = search(iteration, iteration.start).state
        return np.abs(limit / skebub.equilibrium(changed, method="linear").state - 1)

    assert [bias({}).min(), bias({}).max()] == pytest.approx([0.016, 0.047], abs=5e-4)
    assert bias(NO_SEASONS).max() < 1e-9
    assert bias({"backward_weight": 0}).max() < 1e-9


def test_an_ascertained_biomass_scales_its_share_in_diets(model):
    found = skebub.equilibrium(model.with_values({"adult_pollock.ascertained": 1750}))
    factor = found.to_dataset()["monthly_diet_factor"].sel(group="adult_pollock")
    assert [factor.min(), factor.max()] == pytest.approx([0.32, 0.91], abs=5e-3)
    assert not any("infeasible" in line for line in found.warnings())
    overfished = found.model.with_values({"adult_pollock.fishing": 0.04})
    assert any("adult_pollock is infeasible" in line for line in overfished.caveats)


def test_plankton_follows_two_cosines_and_limits_nothing(model):
    values = {"zooplankton.second_amplitude": 5000, "zooplankton.second_phase": 60}
    usual, changed = (
        skebub.equilibrium(each).to_dataset()["monthly_biomass"][0]
        for each in (model, model.with_values(values))
    )
    extra = (changed - usual).sel(group="zooplankton")
    np.testing.assert_allclose(extra, 5000 * np.cos(np.radians(60 * np.arange(12))))
    np.testing.assert_allclose(changed.sel(group=GROUPS), usual.sel(group=GROUPS))


def with_subregions(model, path, text):
    skebub.save(model, path)
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")
    return skebub.load(path)


def test_subregions_are_independent_copies(model, tmp_path):
    text = (
        "[subregions.shelf]\n[subregions.slope]\nmammals.ration = 0.1\nherring.diet.benthos = 0.1"
    )
    both = skebub.equilibrium(with_subregions(model, tmp_path / "m.toml", text)).biomass
    slope = model.with_values({"mammals.ration": 0.1, "herring.diet.benthos": 0.1})
    for region, own in (("shelf", model), ("slope", slope)):
        expected = skebub.equilibrium(own).biomass
        assert {name: both[f"{region}/{name}"] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[subregions]", "must hold a table for each"),
        ("[subregions]\nshelf = 1", "subregions.shelf: must be a table"),
        ("[subregions.shelf]\nhering.fishing = 0", "subregions.shelf: .*'herring.fishing'"),
        ("[subregions.shelf]\ncase = 'minimum'", "case cannot differ"),
    ],
)
def test_mistakes_in_subregions_are_named(model, tmp_path, text, cause):
    with pytest.raises(skebub.InputError, match=f"m.toml: .*{cause}"):
        with_subregions(model, tmp_path / "m.toml", text)
