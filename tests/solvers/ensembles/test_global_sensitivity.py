import numpy as np
import pytest
import sympy

import skebub
from skebub import global_sensitivity
from skebub.solvers.ensembles.global_sensitivity import Sobol
from tests.support.webs import model_of

SOME = ["cod.growth", "cod.fishing", "cod.diet.herring", "herring.biomass", "zooplankton.biomass"]


@pytest.fixture(scope="module")
def ishigami():
    """A stock whose equilibrium's logarithm is Ishigami's function of three parameters."""
    model = model_of({"fish": {"biomass": 1.0, "growth": 0.0, "growth_cost": 1.0}})
    s = model.symbols()
    x, y, z = (each - sympy.pi for each in (s.logistic_a, s.logistic_b, s.growth_cost))
    function = sympy.sin(x) + 7 * sympy.sin(y) ** 2 + z**4 * sympy.sin(x) / 10
    # Where the function has no value, a member has no equilibrium.
    return model.with_formula("new_biomass", sympy.exp(function + sympy.log(s.catch_cap - 0.1)))


def ranges(*names):
    return dict.fromkeys(names, f"uniform:0,{2 * np.pi}")


@pytest.mark.slow
def test_sobol_indices_match_ishigamis_function(ishigami):
    vary = ranges("logistic_a", "logistic_b", "growth_cost")
    found = global_sensitivity(ishigami, "sobol", 4096, vary=vary).to_frame()
    alone = np.array([(1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 0])
    together = 8 * np.pi**8 / 22500
    variance = alone.sum() + together
    for name, part in (("first", alone), ("total", alone + together * np.array([1, 0, 1]))):
        error = abs(found[name] - part / variance)
        assert (error < 0.01).all()
        assert (error < found[f"{name}_ci"]).all()
        assert (found[f"{name}_ci"] < 0.06).all()


@pytest.mark.slow
def test_samples_with_a_failed_member_are_left_out_and_reported(ishigami):
    vary = ranges("logistic_a", "logistic_b") | {"catch_cap": "uniform:0.05,1"}
    found = global_sensitivity(ishigami, "sobol", 32, vary=vary)
    assert 24 < found.to_dict()["samples_used"] < 32
    assert "have no equilibrium" in found.warnings()[0]
    assert np.isfinite(found.to_frame()).all().all()


def test_a_factor_that_acts_only_with_another_has_a_total_index_but_no_first():
    design = Sobol(2, 256, seed=0)
    outcome = (design.chances - 0.5).prod(axis=1)
    found = design.indices(outcome, slice(None))
    np.testing.assert_allclose([found["first"], found["total"]], [[0, 0], [1, 1]], atol=0.1)


@pytest.mark.slow
def test_sobol_indices_agree_with_the_elasticities_for_a_small_spread(georges_bank):
    found = global_sensitivity(georges_bank, "sobol", 512, vary=dict.fromkeys(SOME, 1e-3))
    table = found.to_frame()
    squares = table["elasticity"] ** 2
    shares = squares / squares.groupby("group").transform("sum")
    for name in ("total", "first", "linear"):
        np.testing.assert_allclose(table[name], shares, atol=0.02)


def test_morris_effects_agree_with_the_elasticities_for_a_small_spread(georges_bank):
    table = global_sensitivity(georges_bank, samples=8, vary=dict.fromkeys(SOME, 1e-5)).to_frame()
    np.testing.assert_allclose(table["mu_star"], table["linear"], rtol=1e-3, atol=1e-10)
    exact = skebub.sensitivity(georges_bank, SOME).to_dict()["elasticity"]["cod"]
    assert table["elasticity"]["cod", "cod.fishing"] == pytest.approx(exact["cod.fishing"])


@pytest.mark.slow
def test_the_command_gives_the_same_for_any_threads_and_writes_files(cli):
    command = ["global-sensitivity", "georges-bank", "--vary", "fishing=0.2", "--samples", 4]
    one = cli(*command, "--json", "--threads", 1, "--out", "a.nc", "--plot", "a.png")
    assert one.json == cli(*command, "--json", "--threads", 3).json
    assert one.json["mu"]["cod"]["cod.fishing"] < 0 < one.json["mu_star_ci"]["cod"]["cod.fishing"]
    assert "cod.fishing matters most to cod" in cli(*command, "--group", "cod").out


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--method", "sobol", "--samples", 100], "power of 2, such as 128"),
        (["--method", "sobol", "--samples", 2**20], "too many to hold"),
        (["--spread", 0], "at least two parameters"),
        (["--group", "birds"], "no dynamic group 'birds'"),
    ],
)
def test_bad_input_is_explained(cli, arguments, complaint):
    done = cli("global-sensitivity", "georges-bank", *arguments)
    assert done.status == 2
    assert complaint in done.err
