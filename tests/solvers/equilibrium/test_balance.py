from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import skebub
from tests.solvers.equilibrium.test_equilibrium import DYNAMIC
from tests.support.webs import model_of


def test_georges_bank_balances_and_holds_still(cli, georges_bank):
    done = cli("balance", "georges-bank", "--out", "balanced.toml", "--json")
    balanced = skebub.load("balanced.toml")
    values = balanced.parameters
    availability = [0.5537, 0.6078, 0.6693, 0.5095, 0.5098, 0.75, 0.75, 0.6744, 0.5999, 0.75]
    assert_allclose([values[f"{name}.availability"] for name in DYNAMIC], availability, 0, 5e-5)
    mortality = [values[f"{name}.mortality"] for name in ("other_finfish", "herring", "benthos")]
    assert_allclose(mortality, [0.0117, 0.0203, 0.0122], 0, 5e-5)
    changed = {name for name, old in georges_bank.parameters.items() if values[name] != old}
    assert done.json["changes"].keys() == changed
    assert len(changed) == 10

    run = skebub.simulate(balanced, 100, start="equilibrium")
    assert abs(run.biomass / run.biomass[0] - 1).max() < 1e-9
    assert_allclose(run.biomass[0], run.reference, rtol=1e-4)


def test_the_unregulated_root_is_unstable_and_nearly_singular(georges_bank):
    balanced = skebub.balance(georges_bank).model
    found = skebub.equilibrium(balanced, regulated=False)
    assert found.status == "unstable"
    assert found.spectral_radius == pytest.approx(1.36, abs=5e-3)
    cautions = skebub.sensitivity(balanced, ["cod.fishing"], regulated=False).warnings()
    assert any("nearly singular" in each for each in cautions)


def test_a_balanced_model_is_left_alone(georges_bank):
    assert skebub.balance(skebub.balance(georges_bank).model).changes == {}


def test_groups_at_fault_are_named_and_nothing_is_written(cli):
    settings = ["--set", "cod.fishing=0.2", "--set", "haddock.fishing=0.1"]
    done = cli("balance", "georges-bank", *settings, "--out", "balanced.toml")
    assert done.status == 1
    assert [line.split()[1] for line in done.err.splitlines() if "loses" in line] == [
        "cod",
        "haddock",
    ]
    assert not Path("balanced.toml").exists()


def test_a_group_that_nobody_eats():
    growing = model_of({"fish": {"biomass": 5.0, "growth": 0.1, "mortality": 0.03}})
    assert skebub.balance(growing).changes == {"fish.mortality": (0.03, pytest.approx(0.1))}
    with pytest.raises(skebub.SolutionError, match=r"fish loses 0\.02 a month more"):
        skebub.balance(growing.with_values({"fish.mortality": 0.12}))
    with pytest.raises(skebub.SolutionError, match=r"fish loses 1e-05 a month more"):
        skebub.balance(growing.with_values({"fish.mortality": 0.10001}))
