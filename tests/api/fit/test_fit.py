import logging

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import skebub
from skebub.api.fit import fitting
from skebub.api.fit.hindcast import Hindcast
from skebub.solvers.fitting import search
from skebub.solvers.fitting.forecasts import METHODS
from tests.support.surveys import FJORD_FISH, FJORD_PAST, TRUTH, surveyed, trial_of_truths

ONE = {"scenario": FJORD_PAST, "free": ["Flatfish.vulnerability"]}


@pytest.mark.slow
def test_known_values_are_recovered_where_the_priors_allow(fjord, past):
    survey = surveyed(past, FJORD_FISH, scale=100)
    found = skebub.fit(fjord, survey, scenario=FJORD_PAST, free=dict.fromkeys(TRUTH, 5))
    assert found.parameters["value"].to_dict() == pytest.approx(TRUTH, rel=0.1)
    assert found.series["scale"].to_numpy() == pytest.approx(100, rel=0.05)


@pytest.mark.slow
def test_a_parameter_has_an_interval_only_if_the_data_inform_it(fitted):
    shown, found = fitted.tables()["Parameters"]["95% interval"], fitted.parameters
    assert shown["Zooplankton.vulnerability"] == "not informed by the data"
    low, high = map(float, shown["Seals.start_biomass"].split(" to "))
    assert low < TRUTH["Seals.start_biomass"] < high
    assert (found["informed"] == (shown[found.index] != "not informed by the data")).all()


@pytest.mark.slow
def test_intervals_cover_truths_from_the_priors_and_the_hindcast_sees_skill(fjord):
    score = trial_of_truths(fjord, FJORD_PAST, 24, FJORD_FISH, 0.1, sets=3, hindcast=[2019])
    assert score.coverage >= 0.9
    assert score.forecast_ratio <= 0.65


@pytest.mark.slow
def test_the_usual_parameters_keep_a_predators_links_and_a_species_stages_in_proportion(
    fjord, fitted
):
    names = list(fitted.parameters.index)
    assert len(names) == 9 + 5
    assert "Young cod.start_biomass" not in names
    links = [fitted.model.parameters[f"Cod.vulnerability.{p}"] - 1 for p in ("Herring", "Benthos")]
    assert links[1] != 1
    assert links[0] / links[1] == pytest.approx(3)
    before, after = (each.annual_map() for each in (fjord, fitted.model))
    assert after.reference == pytest.approx(before.reference)
    cod, young = (after.start_biomass / before.start_biomass)[1:3]
    assert cod == pytest.approx(young)
    assert cod != 1


@pytest.mark.slow
def test_later_surveys_change_nothing_in_a_hindcast(fjord, survey):
    later = survey["year"] > 2007
    changed = survey.assign(value=np.where(later, survey["value"] * 3 + 1, survey["value"]))
    newcomer = survey[later & (survey["group"] == "Cod")].assign(group="Benthos")
    first, second = (
        skebub.fit(fjord, each, scenario=FJORD_PAST, last_year=2012, hindcast=[2007]).forecasts
        for each in (survey, pd.concat([changed, newcomer]))
    )
    assert len(first) == 25
    assert (first["observed"] != second["observed"]).all()
    assert first.drop(columns="observed").equals(second.drop(columns="observed"))


@pytest.mark.slow
def test_the_verdict_follows_the_errors(fjord, fitted, survey):
    assert fitted.to_dict()["skill"]["origins"] == [2011]
    assert "forecasts better than" in fitted.findings()[2]
    noise = survey.assign(value=np.random.default_rng(0).lognormal(0, 0.1, len(survey)))
    found = skebub.fit(fjord, noise, hindcast=True, **ONE).to_dict()
    assert found["hindcast"]["fitted"] > found["hindcast"]["constant"]
    assert "forecasts better" not in found["skill"]["verdict"]


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ([0.2], "may forecast better"),
        ([0.2, 0.3], "may forecast better"),
        ([0.1, 0.1, 1.2], "may forecast better"),
        ([0.2, 0.3, 0.4], "forecasts better"),
        ([0.9, 1.0, 1.05], "forecasts no better"),
        ([3.0], "forecasts no better"),
        ([2.0, 3.0, 4.0], "forecasts worse"),
    ],
)
def test_the_verdict_claims_no_more_and_no_less_than_its_interval(errors, words):
    index = pd.MultiIndex.from_product(
        [[1], range(len(errors)), [2]], names=["through", "series", "year"]
    )
    table = pd.DataFrame(np.e, index, list(METHODS)).assign(observed=1.0, fitted=np.exp(errors))
    assert f"The fitted model {words} than" in Hindcast(table).verdict()


@pytest.mark.slow
def test_a_negative_month_is_listed_and_does_not_lower_its_year(fjord):
    table = pd.concat(
        pd.DataFrame({"year": range(1, 7), "month": month, "group": "Cod", "value": values})
        for month, values in {3: [20] * 5 + [-9], 9: [10, 0, -9, 10, 10, -9]}.items()
    )
    found = skebub.fit(fjord, table, free=["Cod.start_biomass"])
    assert found.model.fitted.surveys["Cod"].values == {1: 15, 2: 10, 3: 20, 4: 15, 5: 15}
    assert sorted(each["years"] for each in found.to_dict()["left_out"]) == [[3], [6]]


@pytest.mark.slow
def test_a_series_that_is_given_twice_is_pointed_out(fjord, fitted, survey):
    found = skebub.fit(fjord, [survey, survey[survey["group"] == "Cod"]], **ONE)
    assert sum("repeats Cod, so those values count twice" in w for w in found.warnings()) == 1
    assert not any("repeats" in line for line in fitted.warnings())


@pytest.mark.slow
def test_a_hindcast_that_cannot_be_made_leaves_the_fit(fjord, survey):
    found = skebub.fit(fjord, survey[survey["year"] > 2008], hindcast=True, **ONE)
    assert found.to_dict()["hindcast"] is None
    assert "no hindcast could be made" in found.findings()[2]
    assert "no hindcast from 2011: no series has 5 values by then" in found.warnings()[0]


@pytest.mark.slow
def test_a_catch_that_the_run_is_given_is_no_forecast(fjord, past, survey):
    catches = surveyed(past, ["Herring", "Flatfish"], output="catch").assign(type="catch")
    given = catches[catches["group"] == "Herring"].drop(columns="type")
    found = skebub.fit(fjord, [survey, catches], catch=given, hindcast=True, **ONE)
    forecast = set(found.forecasts.index.unique("series"))
    assert set(found.series.index) - forecast == {"Herring (catch)"}
    assert any("compared with it: Herring (catch). That" in line for line in found.warnings())


def test_catches_alone_inform_a_fit(fjord, past):
    catches = surveyed(past, ["Flatfish"], output="catch").rename(columns={"value": "catch"})
    found = skebub.fit(fjord, catches, **ONE)
    assert found.series.loc["Flatfish", ["measure", "absolute"]].tolist() == ["catch", True]
    assert found.parameters["informed"].item()
    assert 3 < found.parameters["value"].item() < 5 < found.parameters["high"].item()


@pytest.mark.slow
def test_an_absolute_series_sets_the_level_and_a_relative_one_does_not(fjord):
    survey = surveyed(skebub.simulate(fjord, 10), ["Seals"], scale=1.5)
    relative, absolute = (
        skebub.fit(fjord, survey, free=["Seals.biomass"], absolute=names).parameters.iloc[0]
        for names in ([], ["Seals"])
    )
    assert not relative["informed"]
    assert absolute["value"] == pytest.approx(0.09, rel=0.05)
    far = skebub.fit(fjord, survey.assign(value=900.0), free=["Seals.pb"], absolute=["*"])
    assert any("over tenfold" in line for line in far.warnings())


@pytest.mark.slow
@pytest.mark.parametrize(("column", "trusted", "doubted"), [("weight", 5, 0.1), ("cv", 0.01, 1)])
def test_the_series_that_is_trusted_more_wins(fjord, column, trusted, doubted):
    run = skebub.simulate(fjord, 10)
    high, low = (surveyed(run, ["Seals"], scale=s).assign(series=str(s)) for s in (1.3, 1 / 1.3))

    def level(first, second):
        tables = [high.assign(**{column: first}), low.assign(**{column: second})]
        found = skebub.fit(fjord, pd.concat(tables), free=["Seals.biomass"], absolute=["Seals"])
        return found.parameters["value"].item() / 0.06

    assert level(trusted, doubted) > 1.15
    assert level(doubted, trusted) < 1 / 1.15


def test_skebub_is_fitted_by_the_names_that_are_freed(georges_bank):
    plan = {"change": [{"parameter": "cod.fishing", "factor": 1.5, "year": 5}]}
    run = skebub.simulate(georges_bank.with_values({"cod.fishing": 0.015}), 15, scenario=plan)
    survey = surveyed(run, ["cod", "haddock"], output="biomass")
    with pytest.raises(skebub.InputError, match=r'nothing to fit.*--free "haddock'):
        skebub.fit(georges_bank, survey)
    free = {"cod.fishing": "uniform:0,0.04", "cod.diet.herring": 0.2}
    found = skebub.fit(georges_bank, survey, scenario=plan, free=free, absolute=["cod"])
    assert found.parameters.loc["cod.fishing", "value"] == pytest.approx(0.015, rel=0.05)
    assert found.parameters.loc["cod.fishing", "unit"] == "per month"
    for name, value in found.parameters["value"].items():
        assert found.model.parameters[name] == pytest.approx(value)


@pytest.mark.slow
def test_a_yearly_value_finds_a_good_year(fjord):
    plan = {"change": [{"parameter": "Phytoplankton.search", "value": 1.5, "year": 4, "until": 4}]}
    survey = surveyed(skebub.simulate(fjord, 8, scenario=plan), ["Phytoplankton", "Zooplankton"])
    found = skebub.fit(fjord, survey, yearly={"Phytoplankton.search": 0.3}, drift=0)
    by_year = found.model.fitted.history["Phytoplankton.search"]
    assert by_year[4] == found.parameters.loc["Phytoplankton.search in 4", "value"]
    assert by_year.pop(4) - 1 > 3 * max(abs(value - 1) for value in by_year.values())


def test_a_catch_that_cannot_be_taken_is_reported_and_its_cap_is_kept(fjord, survey):
    catch = pd.DataFrame({"year": range(2003, 2011), "group": "Flatfish", "catch": 0.6})
    model = fjord.with_values({"Flatfish.catch_cap": 0.3})
    found = skebub.fit(model, survey, catch=catch, free=["Herring.vulnerability"])
    content = found.to_dict()
    assert (content["first_year"], content["last_year"]) == (2003, 2010)
    taken = skebub.simulate(found.model, history=True)["catch"].sel(group="Flatfish").sum()
    assert content["catch_not_taken"]["after"] == pytest.approx(1 - taken.item() / 4.8)
    assert "could not be taken for Flatfish" in found.warnings()[0]
    assert found.model.parameters["Flatfish.catch_cap"] == 0.3


@pytest.mark.slow
def test_every_value_is_used_or_listed(fjord, survey):
    def series(group, values, **columns):
        years = range(2001, 2001 + len(values))
        return pd.DataFrame({"year": years, "group": group, "value": values, **columns})

    table = pd.concat(
        [
            survey,
            series("Hering", [1] * 6),
            series("Benthos", [1, 0, -1, 2, 3, 4]),
            series("Zooplankton", [1] * 6, weight=0),
            series("Seals", [1] * 6, type="catch"),
            series("Shrimp", [1] * 6, type="mean weight"),
        ]
    )
    content = skebub.fit(fjord, table, last_year=2015, **ONE).to_dict()
    reasons = {(each["series"], each["reason"]): each for each in content["left_out"]}
    assert reasons["Hering", "the model has no such group"]["hint"] == "did you mean 'Herring'?"
    assert reasons["Benthos", "0 or less, which has no logarithm"]["years"] == [2002, 2003]
    assert reasons["Cod", "outside the fitted years, 2001 to 2015"]["years"] == [2016]
    assert ("Benthos", "the series has fewer than 5 usable values") in reasons
    assert ("Zooplankton", "its weight is 0") in reasons
    assert ("Seals (catch)", "the model has none in that year") in reasons
    assert ("Shrimp (mean weight)", "mean weight is not used") in reasons
    used = sum(each["values"] for each in content["series"].values())
    assert used + sum(len(each["years"]) for each in content["left_out"]) == len(table)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"free": ["Cod.vulnerabilty"]}, "did you mean"),
        ({"free": ["substeps"]}, "none that results move with"),
        ({"free": ["Seals.foraging_adjustment"]}, "give a range"),
        ({"free": {"Cod.vulnerability": "lognormal:0.5,1"}}, "median above 1"),
        ({"free": {"Cod.vulnerability": "uniform:0,0.5"}}, "misses"),
        ({"free": {"Cod.pb": "gamma:1,1"}}, "a prior cannot be gamma"),
        ({"free": {"Cod.pb": -1}}, "a spread must be"),
        ({"free": {"usual": 0.2}}, "their own priors"),
        ({"free": {"Cod.pb": 0}}, "nothing to fit"),
        ({"yearly": ["Cod.start_biomass"]}, "cannot differ by year"),
        ({"absolute": ["Code"]}, "did you mean 'Cod'"),
        ({"hindcast": [2016]}, "2005 to 2015"),
        ({"first_year": 2020}, "the surveys span 2001 to 2016"),
        ({"first_year": 2014}, "no series is left"),
        ({"drift": 1}, "drift must be between"),
        ({"catch": 3}, "a file or a DataFrame"),
    ],
)
def test_bad_choices_are_refused(fjord, survey, choices, message):
    with pytest.raises(skebub.InputError, match=message):
        skebub.fit(fjord, survey, **choices)


def test_a_later_name_takes_its_numbers_from_an_earlier_one(fjord, survey):
    free = {
        "Cod.vulnerability": None,
        "Cod.vulnerability.Herring": 0,
        "Cod.vulnerability.Shrimp": 1,
    }
    found = skebub.fit(fjord, survey, scenario=FJORD_PAST, free=free)
    assert found.parameters["before"].to_dict() == {
        "Cod.vulnerability": 2,
        "Cod.vulnerability.Shrimp": 3,
    }
    assert found.model.parameters["Cod.vulnerability.Herring"] == 4


@pytest.mark.slow
def test_the_plot_has_the_worst_series_first(fitted):
    titles = [axes.get_title().split(" (")[0] for axes in fitted.plot().axes]
    assert titles == list(fitted.series["log_rmse"].sort_values(ascending=False).index)
    table = fitted.to_frame()
    assert (table["low"] < table["fitted"]).all()
    assert table["observed"].between(table["survey_low"], table["survey_high"]).mean() > 0.95


@pytest.mark.slow
def test_a_long_fit_shows_progress(fjord, survey, monkeypatch, caplog):
    monkeypatch.setattr(fitting, "SECONDS_BETWEEN_NOTES", 0)
    with caplog.at_level(logging.INFO, "skebub"):
        skebub.fit(fjord, survey, hindcast=True, **ONE)
    assert "Fitting: the objective is" in caplog.text
    assert "Hindcast 1 of 1, from 2011" in caplog.text


@pytest.mark.slow
def test_the_command_writes_a_model_or_a_result_but_no_failed_fit(cli, survey, monkeypatch):
    survey.to_csv("survey.csv", index=False)
    line = ["fit", "fjord", "--survey", "survey.csv", "--free", "Seals.start_biomass=0.7"]
    content = cli(*line, "--hindcast", "--out", "fitted.toml", "--json").json
    assert content["objective"]["after"] < content["objective"]["before"]
    assert content["log_rmse"].keys() >= {"before", "after"}
    assert {"fitted", "constant"} < content["hindcast"].keys()
    found = content["parameters"]["Seals.start_biomass"]
    assert found["informed"] is True
    assert skebub.load("fitted.toml").parameters["Seals.start_biomass"] == found["value"]
    assert "which --hindcast tests" in cli(*line, "--out", "fit.nc").out
    assert xr.load_dataset("fit.nc")["parameter_value"].item() == found["value"]
    monkeypatch.setattr(search, "MOST_STEPS", 1)
    failed = cli(*line, "--out", "failed.toml")
    assert (failed.status, "did not converge" in failed.err) == (1, True)
    assert cli("check", "failed.toml").status == 2


@pytest.fixture(scope="module")
def cod_survey():
    run = skebub.simulate(skebub.load("georges-bank").with_values({"cod.fishing": 0.04}), 8)
    return run["biomass"].sel(group=["cod"]).to_series().reset_index()


@pytest.mark.slow
def test_a_wide_prior_whose_middle_is_a_collapse_still_finds_the_truth(cod_survey):
    found = skebub.fit("georges-bank", cod_survey, free={"cod.fishing": "uniform:0,0.5"})
    row = found.parameters.loc["cod.fishing"]
    assert row["low"] < 0.04 < row["high"]
    assert row["value"] < 0.1
    assert found.tables()["Parameters"]["Fitted F per year"].item() == 12 * row["value"]
    (warning,) = found.warnings()
    assert "0.25 is a rate per month, so F = 3 per year" in warning


@pytest.mark.slow
def test_a_fit_that_its_prior_makes_worse_says_so(cod_survey):
    found = skebub.fit("georges-bank", cod_survey, free={"cod.fishing": "uniform:0.2,0.22"})
    assert "worse than the unfitted" in found.warnings()[-1]


@pytest.mark.slow
def test_a_freed_parameter_that_a_catch_overrides_is_named(fjord, survey):
    catch = pd.DataFrame({"year": range(2001, 2017), "Cod": 0.6})
    found = skebub.fit(fjord, survey, catch=catch, free=["Cod.fishing", "Cod.vulnerability"])
    assert "No fitted series moves with Cod.fishing, so" in found.warnings()[-1]


@pytest.mark.slow
def test_a_hindcast_of_surveys_that_never_change_ranks_nothing(fjord, survey):
    found = skebub.fit(fjord, survey.assign(value=3.0), hindcast=True, **ONE)
    assert "says nothing of the model" in found.to_dict()["skill"]["verdict"]
    assert not any("Over the best naive" in table for table in found.tables().values())
