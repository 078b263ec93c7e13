"""Changing a model's values, and the mistakes that can be made."""

from pathlib import Path

import numpy as np
import pytest

import skebub
from skebub.cli.options import load_model
from tests.support.webs import model_of


def test_a_model_is_never_changed_in_place(georges_bank):
    changed = georges_bank.with_values({"cod.fishing": np.float64(0.05), "passes": 3.0})
    assert (changed.parameters["cod.fishing"], changed.passes) == (0.05, 3)
    assert georges_bank.parameters["cod.fishing"] == 0.025


def test_a_bare_parameter_reaches_every_group_that_has_it(georges_bank):
    before, after = georges_bank.parameters, georges_bank.with_values({"edible": 0.5}).parameters
    assert {name for name in after if after[name] != before[name]} == {
        "zooplankton.edible",
        "phytoplankton.edible",
    }


def test_a_changed_diet_is_rescaled(georges_bank):
    diet = georges_bank.with_values({"herring.diet.squid": 0.25}).groups["herring"].diet
    assert diet["squid"] == pytest.approx(0.2)
    assert diet["zooplankton"] == pytest.approx(0.812 / 1.25)


def test_monthly_lists_and_optional_values(georges_bank):
    assert georges_bank.with_values({"temperature.3": 9}).temperature[1:4] == (5.5, 9.0, 5.0)
    assert georges_bank.with_values({"temperature": None}).temperature is None


def test_names_with_dots_commas_and_spaces():
    fish = {"biomass": 1.0, "growth": 0.1}
    model = model_of({"Cod, ad. 3+": fish, "Cod": fish | {"diet": {"Cod, ad. 3+": 1.0}}})
    changed = model.with_values({"Cod, ad. 3+.fishing": 0.2, "Cod.diet.Cod": 1.0})
    assert changed.groups["Cod, ad. 3+"].fishing == 0.2
    assert changed.groups["Cod"].diet == {"Cod, ad. 3+": 0.5, "Cod": 0.5}


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("cod.fishng=1", "did you mean 'cod.fishing'?"),
        ("cod.diet.hering=0.1", "did you mean 'cod.diet.herring'?"),
        ("cod.fishing=-1", "cod.fishing: must be greater than or equal to 0"),
        ("cod.fishing=nan", "must be a finite number"),
        ("cod.fishing=lots", "must be a number"),
        ("cod.fishing=0,5", "decimal point"),
        ("cod.season=[1, 0, 1]", "12"),
        ("cod.fishing", "write NAME=VALUE"),
        ("cod.biomass=0", "must be greater than 0"),
        ("cod.edible=0.5", "has no effect"),
        ("cod.diet.birds=0.1", "never eaten"),
        ("passes=1.5", "passes: must be a valid integer"),
        ("squid.amplitude=1000", "would go negative"),
        ("temperature.1=0", "turn the temperature term off"),
    ],
)
def test_a_bad_setting_is_explained(cli, setting, message):
    done = cli("equilibrium", "georges-bank", "--set", setting)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_all_of_a_files_mistakes_are_reported_at_once(cli):
    Path("bad.toml").write_text(
        """format = 1
        [groups.cod]
        biomass = -5
        growth = inf
        fishng = 0.1
        ration = 0.1
        diet = {hering = 1.0}
        [groups.herring]
        growth = 0.1
        diet = {cod = 0.7}
        """
    )
    done = cli("check", "bad.toml")
    assert done.status == 2
    assert set(done.err.splitlines()) == {
        f"Error: bad.toml: groups.{mistake}"
        for mistake in (
            "cod.biomass: must be greater than 0, not -5",
            "cod.growth: must be a finite number, not inf",
            "cod.fishng: unknown name; did you mean 'fishing'?",
            "cod.ration: does not apply here",
            "cod.diet.hering: there is no group 'hering'; did you mean 'herring'?",
            "herring.biomass: is missing",
            "herring.diet: the shares sum to 0.7, not 1",
        )
    }


def test_a_missing_model_gets_a_suggestion_and_json_stays_json(cli):
    done = cli("run", "george-bank", "--json")
    assert done.status == 2
    assert "did you mean 'georges-bank'?" in done.json["error"]


def test_every_listed_example_is_valid(cli):
    listed = cli("examples", "--json").json
    assert {"bax-figure-2", "bax-figure-3"} <= listed["scenarios"].keys()
    assert all(skebub.check(name).to_dict()["valid"] for name in listed["models"])


def test_the_last_setting_wins():
    model = load_model("georges-bank", ["cod.fishing=0.1", "fishing=0", "cod.fishing=0.2"])
    assert (model.groups["cod"].fishing, model.groups["herring"].fishing) == (0.2, 0)
