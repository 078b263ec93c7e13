"""Runs and ensembles of many groups, and of models with fleets."""

from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.api.common.run_summary import RunSummary
from tests.support.webs import model_of

CUTS = {"f7": 0.2, "f23": 0.6, "f2": 0.4}
SCENARIO = {"years": 4, "cut": [{"group": g, "year": 2, "fraction": f} for g, f in CUTS.items()]}


@pytest.fixture(scope="module")
def many():
    """Thirty groups that hold still and leave each other alone."""
    group = {"biomass": 5.0, "growth": 0.05, "mortality": 0.05}
    model = skebub.balance(model_of({f"f{number}": group for number in range(30)})).model
    assert RunSummary(skebub.simulate(model, 2, start="equilibrium")).findings() == [
        "Every group holds still."
    ]
    return model


def titles(figure):
    return [axes.get_title() for axes in figure.axes]


def test_a_large_run_shows_the_change_of_those_that_move_most(many):
    run = skebub.simulate(many, scenario=SCENARIO, start="equilibrium")
    figure = run.plot()
    assert titles(figure) == ["f23", "f2", "f7", "The other 27 groups"]
    expected = (run.biomass / run.start_biomass - 1).sel(group="f23")
    assert_allclose(figure.axes[0].lines[0].get_ydata(), expected)
    assert titles(run.plot(groups=["f1", "f7"])) == ["f1", "f7"]


def test_rounding_is_not_drawn_as_a_trend(many):
    (axes,) = skebub.simulate(many, 3, start="equilibrium").plot().axes
    assert (axes.get_title(), axes.get_ylim()) == ("All 30 groups", (-0.01, 0.01))


@pytest.mark.slow
@pytest.mark.parametrize("variable", ["biomass", "biomass_ratio"])
def test_a_large_ensemble_leads_with_those_that_move_most(many, variable):
    found = skebub.ensemble(many, 16, scenario=SCENARIO, against={}, spread=0.01)
    assert titles(found.plot(variable))[:3] == ["f23", "f2", "f7"]
    assert len(found.plot(variable).axes) <= 16
    assert titles(found.plot(variable, "f1")) == ["f1"]


def test_fleets_are_drawn_and_can_be_chosen():
    trawled = skebub.simulate(skebub.load("fjord").with_values({"Trawl.effort": 2}), 6)
    assert titles(trawled.plot())[-1] == "Catch by fleet"
    assert titles(trawled.plot(groups="Cod")) == ["Cod"]
    figure = trawled.plot(groups=["Seine", "Cod"])
    assert titles(figure) == ["Cod", "Catch by fleet"]
    assert_allclose(figure.axes[1].lines[0].get_ydata(), trawled.fleet_catch.sel(fleet="Seine"))
    assert len(RunSummary(trawled.sel(fleet="Trawl", year=3)).tables()) == 2


@pytest.mark.slow
@pytest.mark.parametrize("command", [["run"], ["ensemble", "--members", 4]])
def test_the_command_draws_the_chosen_groups(cli, command):
    arguments = [*command, "fjord", "--years", 2, "--group"]
    assert cli(*arguments, "Herring", "--plot", "chosen.svg").status == 0
    drawn = Path("chosen.svg").read_text("utf-8")
    assert ("Herring" in drawn, "Flatfish" in drawn) == (True, False)
    misspelt = cli(*arguments, "Hering", "--plot", "other.svg")
    assert (misspelt.status, "did you mean 'Herring'" in misspelt.err) == (2, True)
    assert "give --plot" in cli(*arguments, "Herring").err
