import logging
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image

import skebub
from skebub import bundled
from skebub.api.runs import grid_run
from skebub.files.models.grids import grid_dataset
from skebub.timestepper.grid.cell_outputs import CELL_OUTPUTS
from skebub.timestepper.models.skebub_1983_grid import ILLUSTRATIVE
from tests.models.test_grid_models import small_dynumes
from tests.support.grids import flat_grid


@pytest.fixture(scope="module")
def bering_maps():
    return skebub.maps(skebub.load("bering-sea"), year=2)


@pytest.mark.slow
def test_all_eighteen_outputs_are_there(bering_maps):
    sources = [each.attrs.get("references", "") for each in bering_maps.to_dataset().values()]
    assert {int(each.split()[-1]) for each in sources if each} == set(range(1, 19))


@pytest.mark.slow
def test_the_outputs_agree_with_each_other_and_with_the_run(bering_maps):
    data = bering_maps.to_dataset()
    run = skebub.simulate(bering_maps.model, 2, monthly=True).sel(year=2)
    kilotonnes = float(data["area"].sum()) / 1e6
    for name in ("biomass", "catch", "consumption", "need", "apex_consumption"):
        total = data[f"total_{name}"]
        cells = (data[f"cell_{name}"] * data["area"]).sum(["latitude", "longitude"]) / 1e6
        np.testing.assert_allclose(cells, total, rtol=1e-6)
        np.testing.assert_allclose(data[f"subregion_{name}"].sum("region"), total, rtol=1e-12)
        np.testing.assert_allclose(run[f"monthly_{name}"] * kilotonnes, total, rtol=1e-12)
    for kind in ("seasonal", "thermal"):
        assert (abs(data[f"total_{kind}_change"]) <= 1e-12 * data["total_biomass"]).all()
        assert abs(data[f"subregion_{kind}_change"]).max() > 10
    biomass, change = data["total_biomass"], data["total_change"]
    np.testing.assert_allclose(biomass.diff("month"), change[1:], atol=1e-9)
    np.testing.assert_allclose(change.sum("month").sel(group="zooplankton"), 0, atol=1e-9)
    assert (data["cell_biomass"].notnull() == data["sea"]).all()
    np.testing.assert_allclose(
        data["cell_diet"].groupby("predator").sum().max("predator").max(), 100, 1e-5
    )


@pytest.mark.slow
def test_shares_and_velocities_have_their_stated_values():
    model = small_dynumes()
    data = skebub.maps(model, year=1).to_dataset().sel(group="sprat", month=3)
    run = skebub.simulate(model, 1, monthly=True).sel(group="sprat", month=3, year=1)
    speed = 35 * np.cos(np.radians(90 - 50))
    assert data["cell_seasonal_east"].max() == pytest.approx(speed * np.sin(np.radians(70)))
    assert data["cell_seasonal_north"].max() == pytest.approx(speed * np.cos(np.radians(70)))
    starved = 100 * (1 - run["monthly_food"] / run["monthly_need"])
    assert data["total_starvation"] == pytest.approx(float(starved))
    assert data["total_consumed"] == pytest.approx(
        100 * run["monthly_predation_mortality"].item(), 0.02
    )
    assert data["total_growth"] == pytest.approx(100 * np.expm1(run["monthly_growth"].item()), 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("picture", ["map", "bathymetry", "migration", "section", "diet"])
def test_every_picture_says_that_the_biology_is_illustrative(bering_maps, picture):
    figure = bering_maps.plot(picture)
    figure.draw_without_rendering()
    assert ILLUSTRATIVE in " ".join(figure.get_supxlabel().split())


@pytest.mark.slow
def test_the_command_writes_tables_a_picture_and_an_animation(cli, tmp_path):
    options = (
        "--year 1 --group cod --output catch --month 3 --out t.csv --plot m.png --animate a.gif"
    )
    done = cli("maps", "bering-sea", *options.split(), "--json")
    assert done.json["warnings"] == [ILLUSTRATIVE]
    table = pd.read_csv(tmp_path / "t.csv").set_index(["group", "subregion", "month"]).sort_index()
    assert table["catch"]["cod", "whole sea"].tolist() == pytest.approx(
        done.json["total"]["catch"]["cod"]
    )
    assert table["catch"]["cod", "slope"].tolist() == pytest.approx(
        done.json["subregion"]["catch"]["cod"]["slope"]
    )
    assert set(table["note"]) == {"illustrative biology"}
    with Image.open(tmp_path / "a.gif") as animation:
        assert animation.n_frames == 12


def test_a_table_by_cell_has_each_sea_cell_and_each_prey():
    model = small_dynumes()
    table = skebub.maps(model, year=1, by="cell").to_frame()
    assert len(table) == 12 * len(model.groups) * model.grid.sea.sum()
    cod = table.xs("cod", level="group")
    fed = cod["starvation"] < 100
    assert cod.filter(like="eats").sum(axis=1).to_numpy() == pytest.approx(100.0 * fed.to_numpy())


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("georges-bank", "has one area; put it on a grid with `skebub spread`"),
        ("bering-sea --output biomas", "did you mean 'biomass'"),
        ("bering-sea --month 13", "month must be between 1 and 12"),
        ("bering-sea --picture diet --at 64,-158", "is land"),
        ("bering-sea --picture diet --at 40,-170", "40°N 170°W is off the grid"),
        ("bering-sea --picture diet --group infauna", "infauna has no diet"),
        ("bering-sea --picture section --at 57,-170", "needs two places"),
        ("bering-sea --animate year.png", "end it in .gif"),
    ],
)
def test_bad_choices_are_refused(cli, options, message):
    done = cli("maps", *options.split())
    assert done.status == 2
    assert message in done.err


@pytest.mark.slow
def test_a_run_writes_each_month_as_cf_netcdf(tmp_path):
    model = small_dynumes()
    skebub.simulate(model, 2, maps=tmp_path / "maps.nc")
    second_year = skebub.maps(model, year=2).to_dataset()
    with xr.open_dataset(tmp_path / "maps.nc") as written:
        assert written["time"].dt.year.values.tolist() == [1] * 12 + [2] * 12
        assert written["time"].dt.month.values.tolist() == [*range(1, 13)] * 2
        for name in (f"{s}_{n}" for s in ("cell", "subregion", "total") for n in CELL_OUTPUTS):
            np.testing.assert_array_equal(written[name][12:], second_year[name])


@pytest.mark.slow
def test_an_interrupted_run_has_shown_progress_and_can_go_on(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("skebub.base.progress.SECONDS_BETWEEN_NOTES", 0)
    monkeypatch.setattr(grid_run, "SECONDS_BETWEEN_SAVES", 0)

    def interrupt(record):
        if record.getMessage().startswith("3 of 9 years"):
            raise KeyboardInterrupt
        return True

    monkeypatch.setattr(logging.getLogger("skebub"), "filters", [interrupt])
    files = {"maps": tmp_path / "maps.nc", "checkpoint": tmp_path / "run.nc"}
    with caplog.at_level(logging.INFO, "skebub"), pytest.raises(KeyboardInterrupt):
        skebub.simulate(small_dynumes(), 9, outputs=["catch"], **files)
    with xr.open_dataset(files["maps"]) as written:
        assert written.sizes["time"] == 36
        assert "cell_need" not in written
    continued = skebub.resume(skebub.load_run(files["checkpoint"]), 2)
    xr.testing.assert_allclose(continued["biomass"], skebub.simulate(small_dynumes(), 4)["biomass"])
    skebub.resume(skebub.load_run(files["checkpoint"]), 2, maps=files["maps"])
    assert xr.load_dataset(files["maps"]).sizes["time"] == 48


@pytest.fixture
def maps_of_a_year(tmp_path):
    model, path = small_dynumes(), tmp_path / "maps.nc"
    return skebub.simulate(model, 1, maps=path, outputs=["catch"]), path


@pytest.mark.slow
def test_a_continued_run_adds_to_its_maps(cli, tmp_path, maps_of_a_year):
    run, path = maps_of_a_year
    skebub.save(run, tmp_path / "run.nc")
    assert cli("run", "run.nc", "--years", "2", "--maps", "maps.nc").status == 0
    skebub.simulate(small_dynumes(), 3, maps=tmp_path / "long.nc", outputs=["catch"])
    xr.testing.assert_allclose(xr.load_dataset(path), xr.load_dataset(tmp_path / "long.nc"))
    assert {each.name for each in tmp_path.iterdir()} == {"run.nc", "maps.nc", "long.nc"}


@pytest.mark.slow
@pytest.mark.parametrize("continued", [False, True])
def test_a_stopped_run_leaves_the_old_maps_whole(monkeypatch, maps_of_a_year, continued):
    run, path = maps_of_a_year
    before = path.read_bytes()

    def stop(*_):
        raise KeyboardInterrupt

    go, origin = (skebub.resume, run) if continued else (skebub.simulate, small_dynumes())
    with monkeypatch.context() as patch:
        patch.setattr(grid_run.Progress, "note", stop)
        with pytest.raises(KeyboardInterrupt):
            go(origin, 2, maps=path)
    assert path.read_bytes() == before
    unfinished = path.with_name("maps.unfinished.nc")
    assert xr.load_dataset(unfinished).sizes["time"] == 12 + 12 * continued
    skebub.resume(run, 2, maps=path)
    assert (xr.load_dataset(path).sizes["time"], unfinished.exists()) == (36, False)


@pytest.mark.slow
def test_another_runs_maps_are_not_added_to(maps_of_a_year):
    _, path = maps_of_a_year
    before = path.read_bytes()
    skebub.resume(skebub.simulate(small_dynumes().with_values({"effort.east": 0}), 1), 1, maps=path)
    assert path.with_name("maps.old.nc").read_bytes() == before
    assert xr.load_dataset(path)["time"].dt.year.values.tolist() == [2] * 12


class AsOnWindows(netCDF4.Dataset):
    def __init__(self, path, *arguments, **options):
        assert str(Path(path).parent).isascii()
        super().__init__(path, *arguments, **options)


@pytest.mark.slow
def test_the_netcdf_library_never_sees_a_folder_that_is_not_ascii(tmp_path, monkeypatch):
    monkeypatch.setattr(netCDF4, "Dataset", AsOnWindows)
    (folder := tmp_path / "Bjørn 海").mkdir()
    skebub.save(small_dynumes(), folder / "modèle.toml")
    run = skebub.simulate(folder / "modèle.toml", 1, maps=folder / "maps.nc")
    skebub.save(run, folder / "år.nc")
    skebub.resume(skebub.load_run(folder / "år.nc"), 1, maps=folder / "maps.nc")
    monkeypatch.undo()
    assert xr.load_dataset(folder / "maps.nc").sizes["time"] == 24


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The ioos_sos checker")
def test_files_pass_the_checker_of_the_cf_version_that_they_claim(tmp_path, maps_of_a_year):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    run, months = maps_of_a_year
    skebub.save(run, tmp_path / "run.nc")
    skebub.save(skebub.maps(small_dynumes(), year=1), tmp_path / "year.nc")
    skebub.save(small_dynumes(), tmp_path / "model.toml")
    CheckSuite.load_all_available_checkers()
    for path in {months, *tmp_path.glob("*.nc"), *Path(bundled.__file__).parent.glob("*.nc")}:
        with netCDF4.Dataset(path) as file:
            claim = file.Conventions.lower().replace("-", ":")
        passed, crashed = ComplianceChecker.run_checker(str(path), [claim], 0, "strict")
        assert (path.name, passed, crashed) == (path.name, True, False)


def test_consumed_is_a_share_of_the_mid_month_stock():
    """The run's predation mortality is over that stock too, and one cell needs no weights."""
    model = skebub.spread("georges-bank", grid_dataset(flat_grid(1)))
    consumed = skebub.maps(model, year=1).to_dataset()["total_consumed"]
    run = skebub.simulate(model, 1, monthly=True).sel(year=1)
    np.testing.assert_allclose(consumed, 100 * run["monthly_predation_mortality"], rtol=1e-9)
