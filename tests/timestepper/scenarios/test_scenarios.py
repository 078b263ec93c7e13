import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.timestepper.scenarios.timeline import Timeline


def relative(run):
    return run.biomass / run.biomass.isel(year=0, drop=True)


def test_bax_figure_2(georges_bank):
    biomass = relative(skebub.simulate(georges_bank, scenario="bax-figure-2"))
    hake = biomass.sel(group="silver_hake", year=slice(10, 14))
    assert_allclose(hake, [0.245, 0.524, 1.199, 1.424, 1.148], rtol=0, atol=5e-4)
    assert (
        abs(biomass.sel(year=slice(17, None)) - 1).max()
        < 0.04
        < abs(biomass.sel(year=16) - 1).max()
    )


def test_bax_figure_3(georges_bank):
    settled = relative(skebub.simulate(georges_bank, 120, scenario="bax-figure-3"))[-1]
    assert_allclose(
        settled.sel(group=["silver_hake", "shellfish"]), [0.4397, 1.0970], rtol=0, atol=5e-5
    )


def test_steps_and_ramps_follow_calendar_years(georges_bank):
    scenario = {
        "first_year": 2000,
        "change": [
            {"parameter": "cod.fishing", "year": 2006, "until": 2006, "factor": 0.5},
            {"parameter": "fishing", "year": 2001, "value": 0.01},
        ],
        "ramp": [{"parameter": "cod.fishing", "year": 2002, "until": 2004, "value": 0.03}],
    }
    run = skebub.simulate(georges_bank, 8, scenario=scenario, regulated=False)
    monthly = run.fishing_mortality / 12
    assert list(run.year) == list(range(2000, 2008))
    assert_allclose(monthly.sel(group="cod"), [0.025, 0.01, 0.01, 0.02, 0.03, 0.03, 0.015, 0.03])
    assert_allclose(monthly.sel(group="herring"), [0.012] + [0.01] * 7)


def test_a_whole_number_can_be_changed(georges_bank):
    changed = skebub.simulate(
        georges_bank, 2, scenario={"change": [{"parameter": "passes", "value": 3}]}
    )
    assert (
        changed.biomass == skebub.simulate(georges_bank.with_values({"passes": 3}), 2).biomass
    ).all()


def test_cuts_in_two_years_running_are_both_made(georges_bank):
    def cod(*years):
        cuts = [{"group": "cod", "year": year, "fraction": 0.5} for year in years]
        return skebub.simulate(georges_bank, 3, scenario={"cut": cuts}).biomass.sel(group="cod")

    assert cod(2, 3)[1] == cod(2)[1]
    # Apex predators take the same from half the stock, so it ends the year below half.
    assert 0.4 < cod(2, 3)[2] / cod(2)[2] < 0.5


def test_seasonal_fishing(georges_bank):
    weights = [0] * 6 + [2] * 6
    scenario = {"season": [{"group": "cod", "weights": weights}]}
    run = skebub.simulate(georges_bank, 1, scenario=scenario, regulated=False, monthly=True)
    assert_allclose(run.monthly_fishing_mortality.sel(group="cod")[0], 0.025 * np.array(weights))


def test_a_catch_is_taken_in_full_or_the_shortfall_is_reported(cli, tmp_path):
    (tmp_path / "quota.toml").write_text(
        'format = 1\n[[catch]]\ngroup = "cod"\namount = 300\n'
        '[[catch]]\ngroup = "flatfish"\namount = 5000\n'
    )
    done = cli("run", "georges-bank", "--scenario", "quota.toml", "--years", 2, "--json")
    catch, shortfall = done.json["catch"], done.json["shortfall"]
    assert_allclose(catch["cod"], 300)
    assert shortfall["cod"] == [0, 0]
    assert_allclose(np.add(catch["flatfish"], shortfall["flatfish"]), 5000)
    assert_allclose(done.json["fishing_mortality"]["flatfish"], 12 * 0.25)
    assert "cannot supply" in done.err


def test_a_catch_series(georges_bank):
    cells = [
        {"group": "Silver_Hake ", "year": 1, "value": 900},
        {"group": "cod", "year": 2, "month": 3, "value": 50},
        {"group": "herrings", "year": 1, "value": 5},
    ]
    run = skebub.simulate(georges_bank, 2, scenario={"series": {"catch": cells}}, monthly=True)
    assert_allclose(run.catch.sel(group=["silver_hake", "cod"]), [[900, 0], [0, 50]])
    assert run.monthly_catch.sel(group="cod", year=2, month=3) == pytest.approx(50)
    assert (run.catch.sel(group="herring") > 1000).all()
    assert "did you mean 'herring'?" in run.attrs["notes"]


def test_biomass_and_temperature_series(georges_bank):
    series = {
        "biomass": [{"group": "zooplankton", "year": 2, "value": 9000}]
        + [{"group": "birds", "year": 1, "month": k, "value": k} for k in range(1, 13)],
        "temperature": [{"year": 1, "month": k, "value": 7} for k in range(1, 13)],
    }
    run = skebub.simulate(
        georges_bank, 2, scenario={"series": series}, regulated=False, monthly=True
    )
    zooplankton = run.monthly_biomass.sel(group="zooplankton")
    assert_allclose(zooplankton[1], zooplankton[0] / 5)
    assert_allclose(run.monthly_biomass.sel(group="birds", year=1), range(1, 13))
    # Benthos never starves, and is acclimated to 7 °C.
    assert run.growth.sel(group="benthos", year=1) == pytest.approx(12 * 0.035)
    assert "temperature series has no value for 2" in run.attrs["notes"]


def test_all_of_a_scenarios_misfits_are_reported_at_once(georges_bank):
    scenario = {
        "change": [
            {"parameter": "cod.fishng", "value": 1},
            {"parameter": "cod.catch", "factor": 2},
        ],
        "cut": [
            {"group": "hake", "year": 1, "fraction": 0.1},
            {"group": "squid", "year": 1, "fraction": 0.1},
        ],
        "series": {"biomass": [{"group": "cod", "year": 1, "value": 1}]},
    }
    with pytest.raises(skebub.InputError) as caught:
        skebub.check(georges_bank, scenario)
    places = [line.split(":")[0] for line in str(caught.value).splitlines()]
    assert places == ["series.biomass", "change.1", "change.2", "cut.1", "cut.2"]


def test_a_value_that_goes_bad_names_its_year(georges_bank):
    ramp = {"parameter": "temperature", "year": 1, "until": 11, "value": 0}
    with pytest.raises(
        skebub.InputError, match=r"in year 9: temperature\.3: .*too cold.*turn .* off"
    ):
        skebub.check(georges_bank, {"ramp": [ramp]})


def test_a_fixed_catch_can_be_scaled_and_overrides_the_rate(georges_bank):
    scenario = {
        "catch": [{"group": "cod", "amount": 300, "until": 2}],
        "change": [
            {"parameter": "cod.catch", "year": 2, "factor": 0.5},
            {"parameter": "cod.fishing", "year": 2, "value": 0},
        ],
    }
    run = skebub.simulate(georges_bank, 3, scenario=scenario)
    assert_allclose(run.catch.sel(group="cod"), [300, 150, 0])
    assert "cod.fishing: has no effect while the group has `catch`" in run.attrs["notes"]


def test_a_change_to_a_list_moves_a_month_that_was_changed_before(georges_bank):
    changes = [
        {"parameter": "temperature.3", "year": 1, "value": 9},
        {"parameter": "temperature", "year": 2, "factor": 1.1},
    ]
    timeline = Timeline(georges_bank, skebub.Scenario.from_dict({"change": changes}))
    assert_allclose(timeline.periods(range(2, 3))[0].model.temperature[1:3], [6.05, 9.9])


def test_entries_and_years_that_miss_the_run_are_noted(georges_bank):
    cells = [
        {"group": g, "year": y, "value": 9} for g, y in (("cod", 1), ("cod", 2), ("haddock", 1))
    ]
    scenario = {
        "cut": [{"group": "cod", "year": 2030, "fraction": 0.5}],
        "series": {"catch": cells},
    }
    notes = skebub.simulate(georges_bank, 2, scenario=scenario).attrs["notes"]
    assert "have no effect: cut.1" in notes
    assert "lacks years for haddock (1 from 2):" in notes


def course(model, name, years, **scenario):
    timeline = Timeline(model, skebub.Scenario.from_dict(scenario))
    return [timeline.periods(range(y, y + 1))[0].model.parameters[name] for y in years]


@pytest.mark.parametrize(
    ("target", "expected"),
    [({"value": 0}, [0.1, 0.09, 0.05, 0, 0]), ({"factor": 0.5}, [0.1, 0.095, 0.075, 0.05, 0.05])],
)
def test_a_ramp_starts_from_the_value_in_its_first_year(georges_bank, target, expected):
    change = [{"parameter": "cod.fishing", "until": 5, "value": 0.1}]
    ramp = [{"parameter": "cod.fishing", "year": 5, "until": 15, **target}]
    found = course(georges_bank, "cod.fishing", [5, 6, 10, 15, 20], change=change, ramp=ramp)
    assert_allclose(found, expected)


def test_a_ramp_that_cuts_another_short_is_straight(georges_bank):
    ramps = [
        {"parameter": "cod.fishing", "year": 1, "until": 11, "value": 0.125},
        {"parameter": "cod.fishing", "year": 6, "until": 9, "value": 0},
    ]
    found = course(georges_bank, "cod.fishing", range(5, 11), ramp=ramps)
    assert_allclose(found, [0.065, 0.075, 0.05, 0.025, 0, 0])


@pytest.mark.parametrize(
    ("target", "expected"), [({"value": 0}, [100, 50, 0]), ({"factor": 0.5}, [100, 150, 150])]
)
def test_a_ramp_over_a_series(georges_bank, target, expected):
    series = {"catch": [{"group": "cod", "year": y, "value": 100 * y} for y in (1, 2, 3)]}
    ramp = [{"parameter": "cod.catch", "year": 1, "until": 3, **target}]
    assert course(georges_bank, "cod.catch", [1, 2, 3], ramp=ramp, series=series) == expected


def test_a_ramp_of_one_month_leaves_the_others_to_go_their_way(georges_bank):
    change = [{"parameter": "temperature", "until": 2, "value": 10}]
    ramp = [{"parameter": "temperature.3", "year": 2, "until": 4, "value": 6}]
    (months,) = course(georges_bank, "temperature", [3], change=change, ramp=ramp)
    assert months[1:3] == (5.5, 8)


def test_two_cuts_in_one_year_multiply(georges_bank):
    def run(*fractions):
        cuts = [{"group": "cod", "year": 2, "fraction": each} for each in fractions]
        return skebub.simulate(georges_bank, 2, scenario={"cut": cuts}).biomass

    assert_allclose(run(0.5, 0.2), run(0.6), rtol=1e-12)
