"""Runs: their results, saving them, and going on with them."""

import json
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skebub

BUSY_SCENARIO = {
    "first_year": 1990,
    "ramp": [{"parameter": "cod.fishing", "year": 1991, "until": 1996, "factor": 2}],
    "change": [{"parameter": "herring.diet.squid", "year": 1995, "value": 0.05}],
    "cut": [{"group": "haddock", "year": 1993, "fraction": 0.5}],
    "catch": [{"group": "mackerel", "year": 1992, "until": 1994, "amount": 300}],
}


def test_results_are_labelled_and_monthly_only_when_asked(georges_bank):
    annual, both = (skebub.simulate(georges_bank, 3, monthly=each) for each in (False, True))
    assert "month" not in annual.dims
    assert annual.catch.attrs["units"] == "kg/km²/year"
    assert both.monthly_catch.attrs["units"] == "kg/km²/month"
    assert all("units" in both[name].attrs for name in both.data_vars if name != "final_state")
    xr.testing.assert_equal(annual.biomass, both.biomass)
    assert_allclose(both.monthly_biomass.mean("month"), annual.biomass, rtol=1e-13)
    assert_allclose(both.monthly_eaten.sum("month"), annual.eaten, rtol=1e-13)


def test_a_run_from_the_equilibrium_holds_still(georges_bank):
    biomass = skebub.simulate(georges_bank, 30, start="equilibrium").biomass
    assert_allclose(biomass[-1], biomass[0], rtol=1e-11)


@pytest.mark.parametrize("monthly", [False, True])
def test_a_run_saved_and_continued_year_by_year_equals_one_long_run(
    georges_bank, tmp_path, monthly
):
    run = skebub.simulate(georges_bank, 1, scenario=BUSY_SCENARIO, monthly=monthly)
    for _ in range(7):
        skebub.save(run, tmp_path / "run.nc")
        run = skebub.resume(skebub.load_run(tmp_path / "run.nc"), 1)
    whole = skebub.simulate(georges_bank, 8, scenario=BUSY_SCENARIO, monthly=monthly)
    xr.testing.assert_identical(run, whole)


def test_the_command_continues_a_saved_run(cli):
    cli("run", "georges-bank", "--unregulated", "--years", 3, "--out", "first.nc")
    continued = cli("run", "first.nc", "--years", 2, "--json").json
    assert continued == cli("run", "georges-bank", "--unregulated", "--years", 5, "--json").json
    refused = cli("run", "first.nc", "--set", "cod.fishing=0")
    assert (refused.status, "drop --set" in refused.err) == (2, True)


@pytest.mark.parametrize(
    "alter",
    [
        lambda run: run.isel(year=slice(3)),
        lambda run: run.isel(year=-1),
        lambda run: run.drop_vars("eaten"),
        lambda run: run.sortby("group"),
        lambda run: run.assign_attrs(setup='{"colour": 1}'),
    ],
)
def test_an_altered_run_cannot_go_on(georges_bank, alter):
    with pytest.raises(skebub.InputError, match="is not the whole run"):
        skebub.resume(alter(skebub.simulate(georges_bank, 5)), 1)


@pytest.mark.parametrize("name", ["bbm-1978", "skebub-1979", "ursin-1979"])
def test_a_run_needs_no_options(cli, name):
    assert cli("run", name).status == 0


def test_saved_results_carry_their_model_and_format(cli, georges_bank):
    for name in ("run.csv", "run.nc", "whole.json"):
        assert cli("run", "georges-bank", "--years", 2, "--out", name).status == 0
    attributes = xr.load_dataset("run.nc").attrs
    documents = [json.loads(Path(name).read_text()) for name in ("run.meta.json", "whole.json")]
    documents.append({"format": attributes["format"], "model": json.loads(attributes["model"])})
    for document in documents:
        assert document["format"] == 1
        assert document["model"]["groups"] == georges_bank.to_dict()["groups"]
    table = pd.read_csv("run.csv").set_index(["year", "group"])
    cod = table.loc[1, "cod"]
    assert cod["biomass"] == pytest.approx(1690.2295)
    assert cod.filter(like="eats ").sum() == pytest.approx(cod["food"])


def test_a_result_from_a_newer_release_is_refused(cli, georges_bank):
    skebub.simulate(georges_bank, 1).assign_attrs(format=99).to_netcdf("new.nc")
    Path("junk.nc").write_text("not netCDF")
    assert "newer than this skebub" in cli("run", "new.nc").err
    assert "junk.nc: cannot be read as netCDF" in cli("run", "junk.nc").err


def test_a_collapse_during_a_run_is_reported(cli):
    done = cli("run", "georges-bank", "--set", "cod.fishing=0.2", "--years", 20, "--json")
    assert done.status == 0
    assert f"cod collapses in year {done.json['collapsed']['cod']}" in done.err


@pytest.mark.parametrize("years", [0, -1, 10**12])
def test_absurd_years_are_refused(cli, years):
    done = cli("run", "georges-bank", "--years", years)
    assert (done.status, "years must be between 1 and 100,000" in done.err) == (2, True)


def test_the_plot_has_a_panel_for_each_dynamic_group(georges_bank):
    run = skebub.simulate(georges_bank, 3, monthly=True)
    figure = run.plot()
    assert [axes.get_title() for axes in figure.axes] == list(run.group[run.dynamic].values)
    assert figure.get_supylabel() == "Biomass (kg/km²)"
    assert_allclose(figure.axes[3].lines[1].get_ydata(), run.biomass.sel(group="cod"))


@pytest.mark.parametrize("command", ["equilibrium", "run"])
def test_tables_fit_a_terminal_and_illustrative_biology_is_marked(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    years = ["--years", 1] if command == "run" else []
    done = cli(command, "bering-sea", *years, "--out", "result.csv")
    (row,) = (line for line in done.out.splitlines() if line.startswith("predatory_benthos "))
    assert len(row) <= 80
    assert "…" not in done.out
    assert set(pd.read_csv("result.csv")["note"]) == {"illustrative biology"}
