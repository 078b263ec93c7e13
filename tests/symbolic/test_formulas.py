"""Replacing a formula, and printing them."""

import subprocess
import sys

import numpy as np
import pytest
import sympy
import xarray as xr
from numpy.testing import assert_allclose

import skebub
from skebub.symbolic.generator import generate
from tests.support import plain_skebub
from tests.support.differences import state_jacobian_error


@pytest.fixture(scope="module")
def harvest_rule(georges_bank):
    s = georges_bank.symbols()
    rule = s.fishing * sympy.tanh(2 * s.biomass / s.reference_biomass) ** 1.5
    return georges_bank.with_formula("fishing_rate", rule)


@pytest.mark.slow
def test_the_step_follows_a_replaced_formula(harvest_rule, georges_bank):
    def rule(group, biomass):
        return group["fishing"] * np.tanh(2 * biomass / group["biomass"]) ** 1.5

    expected = plain_skebub.year(georges_bank, plain_skebub.start(georges_bank), True, rule)
    catch = skebub.simulate(harvest_rule, 1).catch[0]
    assert_allclose(catch, list(expected["catch"].values()), rtol=1e-12)
    assert not np.allclose(catch, skebub.simulate(georges_bank, 1).catch[0])


@pytest.mark.slow
def test_derivatives_follow_a_replaced_formula(harvest_rule):
    found = skebub.equilibrium(harvest_rule.with_values({"cod.fishing": 0.03}))
    assert found.model.replacements
    assert state_jacobian_error(found.annual_map, found.state) < 1e-6


@pytest.mark.slow
def test_a_run_with_a_replaced_formula_goes_on_only_with_that_formula(harvest_rule, tmp_path):
    skebub.save(skebub.simulate(harvest_rule, 2), tmp_path / "run.nc")
    saved = skebub.load_run(tmp_path / "run.nc")
    with pytest.raises(skebub.InputError, match=r"replaced formulas.*fishing_rate"):
        skebub.resume(saved, 2)
    joined = skebub.resume(saved, 2, model=harvest_rule)
    xr.testing.assert_equal(joined.biomass, skebub.simulate(harvest_rule, 4).biomass)


def test_a_replacement_that_reads_the_state_is_not_hoisted(georges_bank):
    def stage_of_potential_growth(model):
        before = generate(model.system(), "step").split("group.potential_growth")[0]
        return before.rsplit("\ndef ", 1)[1].split("(")[0]

    s = georges_bank.symbols()
    crowded = georges_bank.with_formula(
        "potential_growth", s.growth * s.reference_biomass / s.biomass
    )
    assert stage_of_potential_growth(georges_bank) == "prepare_season"
    assert stage_of_potential_growth(crowded) == "need"


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("fishing_rat", lambda s: s.fishing, "did you mean 'fishing_rate'"),
        ("fishing_rate", lambda s: "fishing / 2", "give a sympy expression"),
        ("fishing_rate", lambda s: sympy.Symbol("effort"), "'effort' is not one of"),
        ("fishing_rate", lambda s: s.catch, "catch is not computed until later"),
        ("fishing_rate", lambda s: s.diet, "one value for each group"),
        ("fishing_rate", lambda s: sympy.Function("f")(s.fishing), "cannot use f"),
        ("fishing_rate", lambda s: float("nan"), "cannot use nan"),
        ("fishing_rate", lambda s: 2 * s.sum_over_prey(s.diet), "must be the whole formula"),
        ("fishing_rate", lambda s: sympy.Piecewise((1, s.biomass > 1)), "must end with a case"),
        ("eaten", lambda s: s.need * s.share, r"write prey\(need\) or predator\(need\)"),
    ],
)
def test_a_bad_replacement_is_refused(georges_bank, name, write, message):
    with pytest.raises(skebub.InputError, match=message):
        georges_bank.with_formula(name, write(georges_bank.symbols()))


def test_a_mistyped_symbol_gets_a_suggestion(georges_bank):
    with pytest.raises(AttributeError, match="did you mean 'biomass'"):
        _ = georges_bank.symbols().biomas


def test_equations_print_as_text_and_latex(cli, georges_bank):
    text = cli("equations").out
    assert all(f"  {name}: " in text for name in georges_bank.system().formulas)
    assert "biomass*(exp(net_rate) + 1)/2" in text
    latex = cli("equations", "--latex", "--formula", "demand").out
    assert r"\[ {D} = \sum_{i} {q}\,{N}_{i} \]" in latex
    (need,) = cli("equations", "--formula", "need", "--json").json["formulas"]
    assert (need["unit"], need["source"][:8]) == ("biomass/month", "Bax 1983")


@pytest.mark.slow
def test_a_run_from_ready_kernels_imports_no_heavy_library():
    script = (
        "import sys, skebub; m = skebub.load('georges-bank'); skebub.simulate(m, 2);"
        "skebub.equilibrium(m); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.split())
    assert "numba" in loaded
    assert not loaded & {"sympy", "pyomo", "cvxpy", "matplotlib"}


@pytest.mark.slow
def test_a_formula_that_is_not_a_number_is_not_hidden_by_min(georges_bank):
    s = georges_bank.symbols()
    broken = georges_bank.with_formula(
        "fishing_rate", s.fishing * sympy.Min(1, sympy.sqrt(-s.biomass))
    )
    with pytest.raises(skebub.SolutionError, match="breaks down in year 1"):
        skebub.simulate(broken, years=2)
