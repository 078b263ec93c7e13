"""What a run's tables and sentences say of its fleets."""

import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.api.common.run_summary import RunSummary


@pytest.fixture(scope="module")
def trawled():
    return skebub.simulate(skebub.load("fjord").with_values({"Trawl.effort": 2}), 6)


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
    assert "leave out what groups' own rates" in list(RunSummary(run).tables())[1]
    assert "take another" not in " ".join(RunSummary(trawled).findings())
