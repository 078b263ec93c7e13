"""Runs: their results, saving them, and going on with them."""

import json
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skebub
from skebub.api.common.run_summary import RunSummary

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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bbm-1978", "skebub-1979", "ursin-1979"])
def test_a_run_needs_no_options(cli, name):
    assert cli("run", name).status == 0


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("command", ["equilibrium", "run"])
def test_tables_fit_a_terminal_and_illustrative_biology_is_marked(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    years = ["--years", 1] if command == "run" else []
    done = cli(command, "bering-sea", *years, "--out", "result.csv")
    (row,) = (line for line in done.out.splitlines() if line.startswith("predatory_benthos "))
    assert len(row) <= 80
    assert "…" not in done.out
    assert set(pd.read_csv("result.csv")["note"]) == {"illustrative biology"}


def test_a_run_goes_on_although_its_reference_was_rounded_otherwise(georges_bank):
    run = skebub.simulate(georges_bank, 1)
    rounded, moved = (run.assign_coords(reference=run.reference * by) for by in (1 + 1e-15, 1.01))
    assert_allclose(skebub.resume(rounded, 1).biomass, skebub.simulate(georges_bank, 2).biomass)
    with pytest.raises(skebub.InputError, match="cannot go on"):
        skebub.resume(moved, 1)


def test_a_change_is_measured_from_the_start(cli):
    arguments = ("run", "georges-bank", "--years", 1, "--set", "cod.fishing=0.15")
    found, shown = cli(*arguments, "--json").json, cli(*arguments).out
    start, mean = skebub.load("georges-bank").parameters["cod.biomass"], found["biomass"]["cod"][0]
    assert found["start_biomass"]["cod"] == start
    assert mean < 0.7 * start
    assert f"cod changes most: by {mean / start - 1:+.2%}, from {start:,.0f} to" in shown
    assert [f"{start:,.0f}"] == [row.split()[1] for row in shown.splitlines() if row[:4] == "cod "]


def test_the_start_is_before_any_cut_and_is_plotted(georges_bank):
    cut = {"cut": [{"group": "cod", "year": 1, "fraction": 0.5}]}
    line = skebub.simulate(georges_bank, 2, scenario=cut).plot(groups="cod").axes[0].lines[1]
    assert list(line.get_xydata()[0]) == [0.5, georges_bank.parameters["cod.biomass"]]


@pytest.mark.slow
def test_seasons_at_an_equilibrium_are_no_change(cli):
    shown = cli("run", "georges-bank", "--start", "equilibrium", "--years", 3).out
    assert "Every group holds still." in shown


def test_seasons_of_a_given_biomass_are_no_change(georges_bank):
    model = georges_bank.with_values({"sharks.monthly_biomass": [0] * 6 + [10] * 6})
    doubled = {"change": [{"parameter": "birds.biomass", "factor": 2}]}
    (table,) = RunSummary(skebub.simulate(model, 1, scenario=doubled)).tables().values()
    assert table.loc[["sharks", "birds"], "Start"].tolist() == pytest.approx([5, 35])
    assert table.loc[["sharks", "birds"], "Change %"].tolist() == [0, 100]


def test_the_start_is_the_models_own_where_that_is_not_its_reference():
    model = skebub.load("bbm-1978")
    start = skebub.simulate(model, 1, start="input").start_biomass
    held = {n: g.biomass for n, g in model.groups.items() if start.dynamic.sel(group=n)}
    assert start.sel(group=list(held)).to_series().to_dict() == held


@pytest.mark.slow
@pytest.mark.parametrize("start", ["input", "equilibrium"])
def test_a_run_saved_without_its_start_says_so_and_finds_it_to_go_on(georges_bank, start):
    model = georges_bank.with_values({"cod.fishing": 0.08})
    bare = skebub.simulate(model, 4, start=start, scenario=BUSY_SCENARIO).drop_vars("start_biomass")
    assert "does not hold its start" in " ".join(RunSummary(bare).warnings())
    assert RunSummary(bare).findings()[0].startswith("From the mean of year 1990 to")
    whole = skebub.simulate(model, 5, start=start, scenario=BUSY_SCENARIO)
    xr.testing.assert_identical(skebub.resume(bare, 1), whole)
    assert "start_biomass" not in skebub.resume(bare.isel(year=[3]), 1)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("selection", "years", "groups"),
    [
        ({"group": "cod"}, [1, 2, 3], ["cod"]),
        ({"group": ["squid"]}, [1, 2, 3], ["squid"]),
        ({"group": ["haddock", "cod"], "year": 2}, [2], ["haddock", "cod"]),
        ({"group": "cod", "year": 1}, [1], ["cod"]),
    ],
)
def test_a_selection_has_a_table_a_plot_and_files(tmp_path, selection, years, groups):
    run = skebub.simulate("georges-bank", 3, monthly=True)
    part, rows = run.sel(selection), [(year, group) for year in years for group in groups]
    pd.testing.assert_frame_equal(part.table(), run.table().loc[rows])
    assert len(part.table(monthly=True)) == 12 * len(rows)
    assert [axes.get_title() for axes in part.plot().axes] == groups
    for name in ("part.csv", "part.json"):
        skebub.save(part, tmp_path / name)
    saved = json.loads((tmp_path / "part.json").read_text())
    assert (saved["start_biomass"] is None) == (years[0] != 1)
    table = pd.read_csv(tmp_path / "part.csv")
    assert_allclose(table.filter(like="eats ").sum(axis=1), table["food"])


def test_a_selection_may_lack_biomass_but_not_years(tmp_path):
    run = skebub.simulate("georges-bank", 2)
    skebub.save(run[["catch"]], tmp_path / "catch.json")
    saved = json.loads((tmp_path / "catch.json").read_text())
    assert saved["catch"]["cod"] == list(run.catch.sel(group="cod"))
    with pytest.raises(skebub.InputError, match="holds no year"):
        run.sel(year=slice(2001, 2010)).plot()


def test_the_lowest_biomass_may_be_the_start(georges_bank):
    (table,) = RunSummary(skebub.simulate(georges_bank, 2)).tables().values()
    assert table.loc["herring", "Lowest"] == georges_bank.parameters["herring.biomass"]


def test_a_frame_of_every_axis_is_refused_past_its_limit(georges_bank):
    run = skebub.simulate(georges_bank, 2000)
    with pytest.raises(skebub.InputError, match=r"rows, one for every year × .*run\.table\(\)"):
        run.to_dataframe()
    assert run.table().loc[(7, "cod"), "catch"] == run.catch.sel(year=7, group="cod")
    assert run[["catch"]].to_dataframe()["catch"].equals(run.table()["catch"])


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "keep"),
    [
        ("georges-bank", ["biomass"]),
        ("georges-bank", ["eaten", "regulation"]),
        ("fjord", "fleet_catch"),
    ],
)
def test_a_run_that_keeps_less_has_the_same_numbers_and_can_go_on(name, keep, tmp_path):
    whole = skebub.simulate(name, 5, monthly=True)
    skebub.save(skebub.simulate(name, 3, monthly=True, keep=keep), tmp_path / "run.nc")
    run = skebub.resume(skebub.load_run(tmp_path / "run.nc"), 2)
    kept = {"biomass", *([keep] if isinstance(keep, str) else keep)}
    timed = {str(each) for each in run.data_vars if "year" in run[each].dims}
    assert timed == kept | {f"monthly_{each}" for each in kept}
    for each in [*timed, "final_state"]:
        assert_allclose(run[each], whole[each], rtol=1e-13)
    assert "changes" in str(RunSummary(run)) or "holds still" in str(RunSummary(run))


def test_a_run_that_keeps_less_still_warns_of_long_sub_steps():
    model = skebub.load("fjord").with_values({"Detritus.biomass": 0.8, "substeps": 4})
    (warning,) = [n for n in json.loads(skebub.simulate(model, 50).notes) if "sub-steps" in n]
    run = skebub.simulate(model, 50, keep=["biomass"])
    assert warning in json.loads(run.notes)
    assert warning in json.loads(skebub.resume(run, 1).notes)


def test_a_run_that_keeps_less_says_what_it_cannot_tell():
    model = skebub.load("fjord").with_values({"Herring.catch": 3})
    run = skebub.simulate(model, 5, keep=["fleet_landings", "biomass"])
    assert "kept only biomass and fleet_landings, so" in RunSummary(run).warnings()[-1]
    assert "and catch" not in next(iter(RunSummary(run).tables()))
    with pytest.raises(skebub.InputError, match="needs 'fleet_catch'"):
        run.plot(groups="Trawl")
    assert "Herring" in RunSummary(skebub.simulate(model, 5, keep="shortfall")).warnings()[-1]


@pytest.mark.parametrize("keep", [True, 5, [1], [None]])
def test_what_names_no_result_to_keep_is_refused(keep):
    with pytest.raises(skebub.InputError, match="result"):
        skebub.simulate("georges-bank", 1, keep=keep)


def test_a_misspelt_result_to_keep_is_refused():
    with pytest.raises(skebub.InputError, match=r"biomas.*biomass"):
        skebub.simulate("georges-bank", 1, keep=["biomas"])
