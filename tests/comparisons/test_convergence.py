import numpy as np
import pytest

import skebub
from tests.support.webs import model_of


@pytest.fixture(scope="module")
def one_group():
    """Net growth of 0.1 a month against a fixed take of 100: the root is unstable."""
    return model_of(
        {
            "fish": {"biomass": 1100.0, "growth": 0.1},
            "seals": {"kind": "apex", "biomass": 100.0, "ration": 1 / 30, "diet": {"fish": 1.0}},
        }
    )


@pytest.fixture(scope="module")
def compared(georges_bank):
    return skebub.convergence(georges_bank)


@pytest.mark.slow
def test_georges_bank_relaxes_to_no_equilibrium(compared):
    relaxation = compared.to_dict()["relaxation"]
    assert relaxation["last_step"] == pytest.approx(0.0193, abs=5e-5)
    assert relaxation["annual_change"] == pytest.approx(0.2125, abs=5e-5)
    assert (relaxation["is_equilibrium"], relaxation["verdict"]) == (False, "not an equilibrium")
    assert (relaxation["has_root"], relaxation["predicted_rate"]) == (False, None)


@pytest.mark.slow
def test_each_method_has_its_errors_and_one_plot_shows_them(compared):
    found = compared.to_dict()
    assert found["root"]["evaluations"] < 15 < 90 < found["simulation"]["evaluations"]
    assert found["root"]["errors"][-1] < 1e-11 < found["root"]["errors"][0]
    lines = {line.get_label(): line for line in compared.plot().axes[0].lines}
    assert list(lines["Relaxation"].get_ydata()) == found["relaxation"]["errors"]
    assert {"Root-finding", "Simulation"} < lines.keys()


@pytest.mark.slow
def test_tipping_points_are_found_and_named(compared):
    roots = compared.to_dict()["roots"]
    tipping = {each["groups"][0]: each for each in roots if each["status"] == "tipping point"}
    levels = {group: each["biomass"][group] for group, each in tipping.items()}
    assert levels["other_finfish"] == pytest.approx(282.466, abs=5e-4)
    assert tipping["other_finfish"]["spectral_radius"] == pytest.approx(10.25, abs=5e-3)
    others = [levels[name] for name in ("cod", "demersal", "mackerel", "flatfish")]
    assert others == pytest.approx([118.0, 126.6, 75.2, 29.0], abs=0.05)
    assert [each["status"] for each in roots].count("stable") == 1


def test_the_verdict_is_the_opposite_where_the_relaxation_reaches_a_root(one_group):
    assert skebub.convergence(one_group, starts=0).to_dict()["relaxation"]["is_equilibrium"]
    long = skebub.convergence(one_group, iterations=80, starts=0).to_dict()["relaxation"]
    assert long["biomass"]["fish"] == pytest.approx(1000, rel=1e-5)
    assert long["observed_rate"] == pytest.approx(long["predicted_rate"], rel=1e-4)
    assert long["predicted_rate"] < 1


def test_the_tolerance_decides_the_verdict(cli):
    done = cli("convergence", "georges-bank", "--tolerance", 0.25, "--starts", 0, "--json")
    assert done.json["relaxation"]["is_equilibrium"]


def test_with_the_printed_sign_cod_dies_out(georges_bank):
    relaxation = skebub.convergence(georges_bank, sign="printed", starts=0).to_dict()["relaxation"]
    assert not relaxation["is_equilibrium"]
    assert relaxation["biomass"]["cod"] < 1.9 < 15 * 19300 < relaxation["biomass"]["herring"]


def test_schedule_and_anchor_are_those_asked_for(cli, georges_bank):
    arguments = ["--iterations", 1, "--aga", 2, "--anchor-month", 5, "--starts", 0, "--json"]
    found = cli("convergence", "georges-bank", *arguments).json["relaxation"]
    run = skebub.simulate(georges_bank, 1, regulated=False, monthly=True)
    may, december = (run.monthly_biomass[0].sel(month=k)[run.dynamic] for k in (5, 12))
    step = np.abs((may - (december - may) / 2) / run.reference[run.dynamic] - 1).max()
    assert found["last_step"] == pytest.approx(float(step))


@pytest.mark.parametrize(
    "bad", [("--aga", "0"), ("--aga", "x"), ("--iterations", "0"), ("--anchor-month", "13")]
)
def test_bad_options_are_refused(cli, bad):
    assert cli("convergence", "georges-bank", *bad).status == 2
