"""What a fitted model keeps, and what the other commands make of it."""

import numpy as np
import pandas as pd
import pytest

import skebub
from skebub.api.fit.recorded import RecordedFit
from skebub.api.uncertainty.sampling import uncertain
from tests.support.surveys import FJORD_PAST, surveyed

CLOSED = {"change": [{"parameter": "Trawl.effort", "value": 0}]}


@pytest.fixture(scope="module")
def intricate(fjord, survey):
    """With something of every kind in its history and its surveys."""
    plan = FJORD_PAST | {
        "cut": [{"group": "Shrimp", "year": 2003, "fraction": 0.2}],
        "season": [{"group": "Flatfish", "year": 2005, "weights": [2.0, 0.0] * 6}],
        "ramp": [{"parameter": "Flatfish.vulnerability", "year": 2004, "until": 2006, "factor": 2}],
    }
    catch = pd.DataFrame({"year": range(2001, 2009), "Herring": np.linspace(1, 2, 8)})
    table = survey.assign(cv=0.1, weight=0.5, series="=autumn, deep")
    yearly = ["Phytoplankton.search"]
    return skebub.fit(fjord, table, catch=catch, scenario=plan, yearly=yearly, absolute=["Shrimp"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fitted.toml", "fitted.xlsx", "fitted"])
def test_every_kind_of_file_keeps_the_fit(intricate, fjord, tmp_path, name):
    intricate.save(tmp_path / name)
    assert skebub.load(tmp_path / name).fitted == intricate.model.fitted
    skebub.save(fjord, tmp_path / name)
    assert skebub.load(tmp_path / name).fitted is None


@pytest.mark.slow
def test_its_table_of_surveys_can_be_fitted_to(fitted, tmp_path):
    fitted.save(tmp_path / "fitted")
    again = skebub.fit(
        tmp_path / "fitted", tmp_path / "fitted" / "fit_surveys.csv", scenario=FJORD_PAST
    )
    assert "starts again" in again.warnings()[0]
    assert not any("does not drive" in line for line in again.warnings())
    for column in ("before", "value", "low"):
        assert again.parameters[column].to_numpy() == pytest.approx(fitted.parameters[column])


@pytest.mark.slow
def test_a_second_fit_says_that_it_has_lost_the_history(fitted, survey):
    again = skebub.fit(fitted.model, survey, free=["Seals.start_biomass"])
    assert any("Trawl.effort" in line and "does not drive" in line for line in again.warnings())


@pytest.mark.slow
def test_a_run_that_skips_the_history_says_which_year_it_starts_from(fitted):
    def warns(**choices):
        run = skebub.simulate(fitted.model, 1, **choices).attrs["notes"]
        fan = " ".join(skebub.ensemble(fitted.model, 2, 1, threads=1, **choices).warnings())
        return ["biomasses fitted for 2001" in each for each in (run, fan)]

    assert all(warns())
    for choices in ({"history": True}, {"start": "equilibrium"}, {"scenario": FJORD_PAST}):
        assert not any(warns(**choices))


def test_an_edit_outlasts_a_second_fit(fitted, survey):
    edited = fitted.model.with_values({"Flatfish.vulnerability": 7})
    again = skebub.fit(edited, survey, free=["Seals.start_biomass"]).model.parameters
    assert again["Flatfish.vulnerability.Benthos"] == 7
    assert again["Herring.vulnerability.Shrimp"] == pytest.approx(2)


@pytest.mark.slow
def test_its_history_is_the_run_that_was_fitted(intricate, tmp_path):
    run = skebub.simulate(intricate.model, history=True)
    for name, about in intricate.series.iterrows():
        biomass = run["biomass_midyear"].sel(group=about["group"]).to_numpy()
        curve = intricate.to_frame().loc[name, "fitted"]
        assert about["scale"] * biomass == pytest.approx(curve.to_numpy(), rel=1e-10)
    skebub.save(run, tmp_path / "run.nc")
    assert skebub.resume(skebub.load_run(tmp_path / "run.nc"), 2)["year"][-1] == 2010


def test_a_scenario_follows_the_history(fitted, fjord):
    history = skebub.simulate(fitted.model, history=True)["catch"]
    catches = {"catch": [{"year": 2017 + k, "group": "Herring", "value": 0.5} for k in range(3)]}
    plan = CLOSED | {"series": catches}
    run = skebub.simulate(fitted.model, 3, scenario=plan, history=True)["catch"]
    assert run[:16].to_numpy() == pytest.approx(history.to_numpy())
    assert run.sel(group=["Cod", "Herring"])[16:].to_numpy() == pytest.approx(
        np.array([[0, 0.5]] * 3)
    )
    with pytest.raises(skebub.InputError, match="must be 2017 or left out"):
        skebub.simulate(fitted.model, scenario=FJORD_PAST, history=True)
    with pytest.raises(skebub.InputError, match="no history"):
        skebub.simulate(fjord, history=True)


def test_draws_have_the_fits_intervals_and_correlations(fitted):
    draws = uncertain(fitted.model, None, False, None, True).draws
    values = pd.DataFrame(draws.values(draws.chances(0, range(20_000))), draws.names).T
    for name, key in [("Flatfish.vulnerability", ".Benthos"), ("Cod.start_biomass", "")]:
        ends = fitted.parameters.loc[name, ["low", "value", "high"]].to_numpy(float)
        assert values[name + key].quantile([0.025, 0.5, 0.975]).to_numpy() == pytest.approx(
            ends, rel=0.03
        )
    spread = fitted.model.fitted.spread()
    covariance = pd.DataFrame(spread @ spread.T, fitted.parameters.index, fitted.parameters.index)
    starts = [name for name in covariance if name.endswith("start_biomass")]
    drawn = (np.log(values[starts]) / 0.5).cov()
    assert drawn.to_numpy() == pytest.approx(covariance.loc[starts, starts].to_numpy(), abs=0.02)
    assert np.abs(np.triu(drawn.corr(), 1)).max() > 0.1


def test_an_ensemble_draws_from_the_fit_and_a_member_is_a_single_run(fitted):
    choices = {"scenario": CLOSED, "history": True}
    found = skebub.ensemble(fitted.model, 1, 2, threads=1, **choices)
    assert "Parameters drawn: 14, from the model's fit," in found.findings()[-1]
    run = skebub.simulate(found.member(0), 2, **choices)["biomass"]
    median = found.to_dataset()["biomass"].sel(quantile=0.5).transpose(*run.dims)
    assert median.to_numpy() == pytest.approx(run.to_numpy(), rel=1e-9)


def test_the_risk_of_a_threshold_leaves_out_the_history(fitted):
    choices = {"scenario": CLOSED, "history": True, "threshold": 0.8, "threads": 1}
    found = skebub.ensemble(fitted.model, 16, 1, **choices).to_dataset().sel(group="Flatfish")
    assert found["below"].sel(year=2011) == 1
    assert found["ever_below"] == found["below"].sel(year=2017) < 1


def test_other_draws_join_the_fit_only_when_asked(fitted, fjord):
    vary = {"Cod.start_biomass": "uniform:5,6"}
    both = uncertain(fitted.model, None, True, vary, True, from_fit=True).draws
    member = both.member(0.9).parameters
    assert member["Cod.start_biomass"] == pytest.approx(5.9)
    for name in ("Herring.pb", "Flatfish.vulnerability.Benthos"):
        assert member[name] != fitted.model.parameters[name]
    alone = uncertain(fitted.model, None, True, None, True)
    assert "Flatfish.vulnerability.Benthos" not in alone.draws.names
    assert "not from the fit" in alone.notes[0]
    with pytest.raises(skebub.InputError, match="no fitted parameters"):
        skebub.ensemble(fjord, from_fit=True)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("covariance", [1.0, 2.0], "must have 1 numbers"),
        ("covariance", [-1.0], "not positive definite"),
        ("prior", "cauchy:0,1", "no distribution 'cauchy'"),
    ],
)
def test_a_damaged_record_is_refused(fitted, field, value, message):
    data = fitted.model.to_dict()
    data["fitted"]["parameters"]["Seals.vulnerability"][field] = value
    with pytest.raises(skebub.InputError, match=message):
        skebub.ensemble(fitted.model.from_dict(data), 1, 1)


@pytest.mark.slow
def test_a_saved_fit_shows_a_diet_share_as_the_model_keeps_it(georges_bank):
    share = "silver_hake.diet.herring"
    truth = georges_bank.with_values({share: 0.4})
    survey = surveyed(skebub.simulate(truth, 15), ["cod", "herring"], output="biomass")
    found = skebub.fit(georges_bank, survey, free={share: 1.0}, absolute=["cod", "herring"])
    shown = [*RecordedFit(found.model).tables().values()][-1].loc[share]
    assert shown["Fitted"] == pytest.approx(found.model.parameters[share])
    ends = found.parameters.loc[share, ["low", "high"]].tolist()
    assert shown[["From", "To"]].tolist() == pytest.approx(ends)
