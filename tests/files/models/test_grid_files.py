import numpy as np
import pytest
import xarray as xr

import skebub
from skebub.files.models.grids import read_grid
from tests.support.grids import rough_dataset, rough_grid


def east_and_west(data):
    return data.assign_coords(longitude=(data["longitude"] + 180) % 360 - 180)


def from_another_tool(data):
    """Other names, kelvin, heights, a land mask, and dates that begin in July."""
    data = data.rename(latitude="y", longitude="x", depth="z", month="time")
    data["z"] = (-data["z"]).assign_attrs(data["z"].attrs, positive="up")
    data["land_mask"] = (1 - data["sea"]).drop_attrs(deep=False)
    warm = data["surface_temperature"]
    data["sst"] = (warm + 273.15).drop_attrs(deep=False).assign_attrs(units="K")
    dates = xr.date_range("1990-07-15", periods=12, freq="30D")
    data = data.roll(time=6).assign_coords(time=dates)
    return data.drop_vars(["sea", "surface_temperature"])


WAYS = {
    "as written": lambda data: data,
    "north to south": lambda data: data.isel(latitude=slice(None, None, -1)),
    "east to west": lambda data: data.isel(longitude=slice(None, None, -1)),
    "-180 to 180": east_and_west,
    "split at the date line": lambda data: east_and_west(data).sortby("longitude"),
    "transposed": lambda data: data.transpose("longitude", "month", "latitude"),
    "no mask": lambda data: data.drop_vars("sea"),
    "from another tool": from_another_tool,
}


@pytest.mark.sweep
@pytest.mark.parametrize("way", WAYS)
def test_every_convention_gives_the_same_grid(tmp_path, way):
    WAYS[way](rough_dataset()).to_netcdf(tmp_path / "grid.nc")
    found, expected = read_grid(tmp_path / "grid.nc"), rough_grid()
    assert list(found.subregions) == ["west", "east"]
    for name in vars(expected).keys() - {
        "subregions",
        "credit",
        "latitude_edges",
        "longitude_edges",
    }:
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-9)


def test_a_grid_across_greenwich_stays_in_one_piece(tmp_path):
    data = rough_dataset()
    data = data.assign_coords(longitude=(data["longitude"] - 180) % 360).sortby("longitude")
    data.to_netcdf(tmp_path / "grid.nc")
    assert read_grid(tmp_path / "grid.nc").longitude == pytest.approx(rough_grid().longitude - 180)


def spoiled(name, place, value):
    def spoil(data):
        data[name] = data[name].astype(float).copy()
        data[name][place] = value
        return data

    return spoil


CELL = f"in the sea cell at {rough_grid().latitude[0]:g}°N {rough_grid().longitude[1]:g}°E"
FAULTS = {
    "sea: the grid has no sea cell": spoiled("sea", ..., 0),
    f"bottom_temperature: is missing {CELL}, in month 5": spoiled(
        "bottom_temperature", (4, 0, 1), np.nan
    ),
    f"at most 50 °C, but is 280 {CELL}": spoiled("surface_temperature", (0, 0, 1), 280),
    f"depth: must be over 0 and at most 12000 m, but is -5 {CELL}": spoiled("depth", (0, 1), -5),
    f"subregion: is missing or has no name {CELL}": spoiled("subregion", (0, 1), 9),
    "depth: has the dimensions y (5) and x (7), but needs latitude (6) and longitude (7)": (
        lambda data: data.assign(depth=(("y", "x"), np.ones((5, 7))))
    ),
    "surface_temperature: has the dimensions month (11)": lambda d: d.isel(month=slice(11)),
    "depth: is missing; name a variable so": lambda data: data.drop_vars("depth"),
    "latitude: must be numbers that run one way": lambda data: data.isel(latitude=[0, 0, 1]),
}


@pytest.mark.sweep
@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_grid_names_the_variable_and_the_cell(cli, tmp_path, message):
    FAULTS[message](rough_dataset()).to_netcdf(tmp_path / "sea.nc")
    done = cli("spread", "georges-bank", "--grid", "sea.nc", "--out", "model.toml")
    assert done.status == 2
    assert "sea.nc: " in done.err
    assert message in done.err
    assert [each.name for each in tmp_path.iterdir()] == ["sea.nc"]


def test_spread_writes_a_model_that_can_be_moved_and_never_replaces_another_grid(cli, tmp_path):
    rough_dataset().to_netcdf(tmp_path / "sea.nc")
    (tmp_path / "ranges.csv").write_text("Group;Max depth (m);layer\nCod;300;\nherring;;Pelagic\n")
    (tmp_path / "a").mkdir()
    (tmp_path / "a/model.grid.nc").write_text("someone's own")
    options = "--grid sea.nc --ranges ranges.csv --set cod.effort.east=0 --out a/model.toml"
    assert cli("spread", "georges-bank", *options.split()).status == 0
    model = skebub.load((tmp_path / "a").rename(tmp_path / "b") / "model.toml")
    assert (tmp_path / "b/model.grid.nc").read_text() == "someone's own"
    assert model.grid == read_grid(tmp_path / "sea.nc")
    assert model.groups["herring"].layer == "pelagic"
    wanted = {"cod.max_depth": 300, "cod.effort.east": 0, "cod.compensation": 1}
    assert wanted.items() <= model.parameters.items()


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("group,max_depth\ncodd,300", "line 2 (group): there is no group 'codd'; did you mean"),
        ("group,max_dept\ncod,300", "unknown column; did you mean 'max_depth'?"),
        ("group,max_depth\n", "has no group under its header"),
        ("group,max_depth\ncod,deep", "line 2 (cod, max_depth)"),
        ("group,max_depth\ncod,300\ncod,200", "cod is given twice"),
        ("group,max_depth\ncod,-3", "ranges.csv: groups.cod.max_depth: must be greater than 0"),
    ],
)
def test_a_faulty_table_of_ranges_is_refused(cli, tmp_path, table, message):
    (tmp_path / "ranges.csv").write_text(table)
    options = "--grid bering-sea --ranges ranges.csv --out model.toml"
    done = cli("spread", "georges-bank", *options.split())
    assert done.status == 2
    assert message in done.err


def test_a_damaged_grid_in_a_saved_model_is_refused():
    model = skebub.load("bering-sea")
    data = model.to_dict()
    data["grid"]["packed"] = data["grid"]["packed"][:-400]
    with pytest.raises(skebub.InputError, match="grid: is damaged"):
        model.rebuilt(data)
