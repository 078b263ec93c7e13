"""Runs and ensembles of many groups, and of models with fleets, as tables and plots."""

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


@pytest.fixture(scope="module")
def trawled():
    return skebub.simulate(skebub.load("fjord").with_values({"Trawl.effort": 2}), 6)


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


def test_a_run_gives_each_fleets_catch(trawled):
    summary = RunSummary(trawled)
    groups, fleets = summary.tables().values()
    assert groups.loc["Cod", "At its end"] == trawled.biomass_end.sel(group="Cod", year=6)
    assert (groups["Lowest"] <= groups["At its end"]).all()
    assert fleets["Year 6"].sum() == pytest.approx(groups["Last year's catch"].sum())
    assert fleets.loc["Trawl", "Landed in year 6"] < fleets.loc["Trawl", "Year 6"]
    assert_allclose(summary.to_dict()["fleet_catch"]["Seine"], trawled.fleet_catch[:, 1])
    assert (
        f"The fleets land {float(trawled.fleet_landings[-1].sum()):.4g}" in summary.findings()[-2]
    )


def test_a_fleets_change_is_not_measured_from_a_year_that_holds_it(trawled):
    summary = RunSummary(trawled)
    trawl = list(summary.tables().values())[1].loc["Trawl"]
    assert trawl["Balanced web"] == pytest.approx(0.87)
    assert trawl["Balanced web"] < trawl["Year 6"] < trawl["Year 1"]
    assert trawl["% from balanced"] == pytest.approx(100 * (trawl["Year 6"] / 0.87 - 1), abs=0.05)
    assert "and 1.8 in the balanced web" in summary.findings()[-2]


def test_a_closed_fleet_keeps_its_row():
    run = skebub.simulate(skebub.load("fjord").with_values({"Trawl.effort": 0}), 1)
    assert list(RunSummary(run).tables().values())[1].loc["Trawl", "% from balanced"] == -100


def test_a_catch_that_leaves_the_fleets_is_accounted_for(trawled):
    run = skebub.simulate(skebub.load("fjord").with_values({"Cod.fishing": 0.4}), 2)
    cod = float(run.catch.sel(group="Cod", year=2))
    assert f"take another {cod:.4g} in year 2" in RunSummary(run).findings()[-2]
    assert "take another" not in " ".join(RunSummary(trawled).findings())


def test_fleets_are_drawn_and_can_be_chosen(trawled):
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
