"""Depths and temperatures as ocean models, atlases and Ecospace write them. All are made up."""

import random
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import skebub
from skebub.base import limits
from skebub.files.grids.assembly import assemble
from skebub.files.models.grids import read_grid, write_grid
from tests.support.damage import damaged

HERE = Path(__file__).parent
NAN = np.nan
DEPTH = np.array(
    [
        [400, 250, 150, 100, 70],
        [150, 120, 90, 60, 30],
        [90, 70, 50, 25, NAN],
        [60, 40, 20, NAN, NAN],
    ]
)
SEA = np.isfinite(DEPTH)
LATITUDE, LONGITUDE = 53.5 + np.arange(4), -2.5 + np.arange(5)
PLACE = ("lat", "lon")
SEASON = np.arange(1.0, 13)


def plain():
    """Depth everywhere, and a surface whose temperature is the month's number."""
    return xr.Dataset(
        {
            "depth": (PLACE, np.nan_to_num(DEPTH, nan=5)),
            "sst": (("time", *PLACE), SEASON[:, None, None] * np.ones((4, 5))),
        },
        {"lat": LATITUDE, "lon": LONGITUDE},
    )


@pytest.fixture
def read(tmp_path):
    def through_files(*datasets, **options):
        paths = [tmp_path / f"{number}.nc" for number in range(len(datasets))]
        for path, data in zip(paths, datasets, strict=True):
            data.to_netcdf(path)
        return assemble(paths, **options)

    return through_files


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "note"),
    [
        (["grid-ocean-model/sea.nc"], "Wrote"),
        (["grid-two-files/sst.nc", "grid-two-files/relief.nc"], "no bottom temperature, so the"),
        (["grid-two-files"], "no bottom temperature, so the"),
        (["grid-ascii/depth.asc"], "has no temperatures"),
    ],
)
def test_each_kind_of_file_gives_the_same_sea(cli, tmp_path, files, note):
    options = [word for name in files for word in ("--grid", str(HERE / name))]
    done = cli("spread", "georges-bank", *options, "--out", "m.toml")
    assert (done.status, note in done.err) == (0, True)
    grid = skebub.load(tmp_path / "m.toml").grid
    np.testing.assert_array_equal(grid.depth, DEPTH)
    assert (list(grid.latitude), list(grid.longitude)) == (list(LATITUDE), list(LONGITUDE))
    if "ascii" not in files[0]:
        assert grid.surface_temperature[0, [-1, 0], 0] == pytest.approx([6, 7.5])
        bottom = 7 if "ocean" in files[0] else grid.surface_temperature[:, SEA]
        assert grid.bottom_temperature[:, SEA] == pytest.approx(bottom)


def test_the_shell_can_list_the_files(cli, tmp_path):
    files = sorted(HERE.glob("grid-two-files/*.nc"))
    assert cli("spread", "georges-bank", "--grid", *files, "--out", "m.toml").status == 0
    assert skebub.load(tmp_path / "m.toml").grid == assemble(files)


def test_only_a_temperature_range_needs_temperatures():
    model = skebub.spread(skebub.load("georges-bank"), HERE / "grid-ascii/depth.asc")
    assert np.isfinite(skebub.simulate(model, 1)["biomass"]).all()
    with pytest.raises(skebub.InputError, match="min_temperature: the grid has no temperatures"):
        model.with_values({"cod.min_temperature": 0})


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("values", "about"),
    [
        (~SEA, {"standard_name": "land_binary_mask"}),
        (2 - SEA, {"flag_values": [1, 2], "flag_meanings": "sea land"}),
        (1 + SEA, {"flag_values": [1, 2], "flag_meanings": "land open_ocean"}),
        (~SEA, {"flag_values": [0, 1], "flag_meanings": "water land"}),
        (np.where(SEA, 9, 2), {"flag_masks": [1, 2, 8], "flag_meanings": "water land sea_ice"}),
        (SEA, {}),
    ],
)
def test_a_mask_means_what_it_says(read, values, about):
    assert (read(plain().assign(mask=(PLACE, values.astype(np.int8), about))).sea == SEA).all()


@pytest.mark.parametrize(
    ("unit", "values"),
    [("degF", 32 + 1.8 * SEASON), ("deg_K", 273.15 + SEASON), ("degrees Celsius", SEASON)],
)
def test_temperatures_are_converted(read, unit, values):
    data = plain()
    data["sst"] = data["sst"].copy(data=values[:, None, None] * np.ones((4, 5)))
    data["sst"].attrs["units"] = unit
    assert read(data).surface_temperature[:, 0, 0] == pytest.approx(SEASON)


STARTS = np.array([0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365.0])
SPANS = np.column_stack([STARTS[:-1], STARTS[1:]])


@pytest.mark.parametrize(
    ("times", "about", "bounds", "first_month"),
    [
        (np.arange(12), {"units": "months since 2000-07-01"}, None, 7),
        (np.arange(12) + 0.5, {"units": "months since 0000-03-01 00:00:00"}, None, 3),
        (np.arange(12) * 730.5 + 366, {"units": "hour since 0000-01-01 00:00:00"}, None, 1),
        (np.arange(12) * 30 + 75, {"units": "days since 1-1-1", "calendar": "360_day"}, None, 3),
        (STARTS[1:], {"units": "days since 2001-01-01", "bounds": "b"}, SPANS, 1),
        (STARTS[1:], {"units": "days since 2001-01-01", "climatology": "b"}, SPANS + [0, 3287], 1),  # noqa: RUF005
    ],
)
def test_each_map_goes_to_its_own_month(read, tmp_path, times, about, bounds, first_month):
    data = plain().assign_coords(time=("time", times, about))
    if bounds is not None:
        data["b"] = (("time", "two"), bounds)
    expected = np.roll(SEASON, first_month - 1)
    assert read(data).surface_temperature[:, 0, 0] == pytest.approx(expected)
    if "bounds" in about:
        decoded = xr.load_dataset(tmp_path / "0.nc")
        assert assemble([decoded]).surface_temperature[:, 0, 0] == pytest.approx(expected)


def test_years_in_separate_files_are_averaged_by_month(read, caplog):
    def year(number, warmer):
        dates = xr.date_range(f"{number}-01-01", periods=12, freq="MS")
        return (plain()[["sst"]] + warmer).assign_coords(time=dates)

    grid = read(plain()[["depth"]], year(2001, 0), year(2002, 3))
    assert grid.surface_temperature[:, 0, 0] == pytest.approx(SEASON + 1.5)
    assert caplog.text.count("24 dates") == 1


def test_bounds_give_the_cells_their_areas_and_are_kept(read, tmp_path):
    edges = np.array([53.4, 53.6, 55.4, 55.6, 57])
    about = {"units": "degrees_north"}
    data = xr.Dataset({"lat_bnds": (("y", "two"), np.column_stack([edges[1:], edges[:-1]]), about)})
    data = data.merge(plain().rename(lat="y"))
    data["y"].attrs = about | {"bounds": "lat_bnds"}
    grid = read(data)
    band = 6371**2 * np.radians(1) * np.diff(np.sin(np.radians(edges)))
    assert grid.on_map(grid.mesh.area)[:, 0] == pytest.approx(band)
    write_grid(tmp_path / "again.nc", grid)
    assert read_grid(tmp_path / "again.nc") == grid
    assert type(grid).unpack(grid.packed + "\n").edges[0] == pytest.approx(edges)


@pytest.mark.parametrize(
    ("about", "packing"),
    [
        ({"valid_range": [0.0, 400.0]}, {}),
        ({"valid_max": 400.0}, {}),
        ({"valid_range": np.int16([0, 800])}, {"dtype": "i2", "scale_factor": 0.5}),
        ({"valid_range": [0.0, 400.0]}, {"dtype": "i2", "scale_factor": 0.5}),
    ],
)
@pytest.mark.filterwarnings("ignore:saving variable")
def test_what_is_outside_the_valid_range_is_missing(read, about, packing):
    data = plain().assign(depth=(PLACE, np.nan_to_num(DEPTH, nan=700), about))
    data["depth"].encoding = packing
    np.testing.assert_array_equal(read(data).depth, DEPTH)


def test_levels_give_the_surface_and_the_bottom(read):
    levels = xr.DataArray([-300.0, -100, -45, -1], dims="depth", attrs={"units": "m"})
    data = plain().rename(depth="deptho").assign_coords(depth=levels)
    grid = read(
        data.assign(thetao=data["sst"] + data["depth"].drop_attrs(deep=False) / 100).drop_vars(
            "sst"
        )
    )
    assert grid.surface_temperature[5, 0] == pytest.approx(5.99)
    assert grid.bottom_temperature[5, :, 0] == pytest.approx([3, 5, 5.55, 5.55])


def test_two_dimensional_coordinates_of_a_plain_grid(read):
    north, east = np.meshgrid(LATITUDE, LONGITUDE, indexing="ij")
    data = plain().drop_vars(PLACE).rename(lat="y", lon="x")
    flat = data.assign(nav_lat=(("y", "x"), north), nav_lon=(("y", "x"), east))
    assert read(flat) == read(plain())


def test_a_turned_grid_is_put_on_plain_cells(read):
    """As ROMS writes it, across the date line: depth rises with latitude, and warmth eastwards."""
    i, j = np.meshgrid(np.arange(-20, 21) / 20, np.arange(-10, 11) / 20)
    north, east = 60 + 0.6 * i + 0.8 * j, 2 * (0.8 * i - 0.6 * j)
    place, levels = ("eta_rho", "xi_rho"), xr.DataArray([-0.75, -0.25], dims="s_rho")
    warmth = np.array([east + 4, east + 9]) * np.ones((12, 1, 1, 1))
    variables = {"h": (place, 100 * (north - 58)), "temp": (("time", "s_rho", *place), warmth)}
    coordinates = {"lat_rho": (place, north), "lon_rho": (place, east % 360 - 180), "s_rho": levels}
    grid = read(xr.Dataset(variables, coordinates))
    assert grid.mesh.area.sum() == pytest.approx(41 * 21 * (111.2 / 20) ** 2, rel=0.06)
    assert np.nanmax(abs(grid.depth - 100 * (grid.latitude[:, None] - 58))) < 4
    for found, middle in ((grid.surface_temperature, 9), (grid.bottom_temperature, 4)):
        assert np.nanmax(abs(found - (middle + grid.longitude - 180))) < 0.1


def test_fine_relief_is_joined_and_cut_to_the_temperatures(read, caplog):
    fine = np.kron(np.pad(np.nan_to_num(-DEPTH, nan=9), 1, constant_values=-7), np.ones((2, 2)))
    fine[2:4, 2:4] = [[-300, -500], [-400, 20]]
    cells = {"lat": 52.25 + np.arange(12) / 2, "lon": -3.75 + np.arange(14) / 2}
    warmth = plain()[["sst"]]
    warmth["sst"][:, 0, 0] = NAN
    grid = read(xr.Dataset({"elevation": (PLACE, fine)}, cells), warmth, cell_size=1)
    np.testing.assert_array_equal(grid.depth, DEPTH)
    assert grid.surface_temperature[:, 0, 0] == pytest.approx(SEASON)
    assert "cut to what" in caplog.text
    assert "no value in 1 of the sea cells" in caplog.text


def test_a_map_of_the_earth_serves_a_grid_across_its_seam(read):
    east = np.arange(0.0, 361, 2)
    warmth = np.where(east > 180, 5.0, 9.0) * np.ones((12, 90, 1))
    warmth[..., -1] = 9
    world = xr.Dataset(
        {"sst": (("time", *PLACE), warmth)}, {"lat": np.arange(89.0, -90, -2), "lon": east}
    )
    assert list(read(plain()[["depth"]], world).surface_temperature[0, 0]) == [5, 5, 9, 9, 9]


def with_attributes(name, **about):
    return lambda data: [data.assign({name: data[name].assign_attrs(about)})]


FAULTS = {
    "holds 1 and 2, and does not say which": lambda d: [d.assign(mask=(PLACE, 2 - SEA))],
    "sst: must be in °C, K or °F, not 'psu'": with_attributes("sst", units="psu"),
    "depth: must be in m, km, cm, feet or fathoms": with_attributes("depth", units="dbar"),
    "sst: has no value in any sea cell": with_attributes("sst", valid_min=100.0),
    "time: its dates cannot be read": with_attributes("time", units="days since then"),
    "has no date in February": with_attributes("time", units="days since 2000-01-01"),
    "1.nc: sst: covers 53°N 97°E": lambda d: [d[["depth"]], d[["sst"]].assign(lon=d["lon"] + 100)],
    "1.nc: none of its variables (salt)": lambda d: [d, d[["sst"]].rename(sst="salt")],
    "a projected map must first": lambda data: [data.assign(lat=data["lat"] * 1e5)],
    "latitude: its cells must be at least": lambda data: [data.assign(lat=data["lat"] * 1e-300)],
}


@pytest.mark.sweep
@pytest.mark.parametrize("message", FAULTS)
def test_what_is_in_doubt_is_refused(read, message):
    with pytest.raises(skebub.InputError) as refusal:
        read(*FAULTS[message](plain()))
    assert message in str(refusal.value)


HEADER = "NCOLS 2\nNROWS 2\nXLLCENTER 10,5\nYLLCENTER 60,5\nDX 1\nDY 0,5\n"


def test_ascii_grids_are_told_apart_by_their_names(tmp_path):
    maps = {"Sand": "1 1 1 1", "Bay_Depth": "5,5 0\n7\n8", "Regions": "1 1\n2 -9999"}
    maps |= {f"SST_{month}": f"{month} " * 4 for month in range(1, 13)} | {"TempBottom": "4 4 4 4"}
    for name, values in maps.items():
        (tmp_path / f"{name}.asc").write_text(HEADER + values)
    grid = assemble([tmp_path / f"{name}.asc" for name in maps])
    np.testing.assert_array_equal(grid.depth, [[7, 8], [5.5, NAN]])
    assert (list(grid.latitude), list(grid.longitude)) == ([60.5, 61], [10.5, 11.5])
    assert [grid.subregions[at] for at in grid.subregion[0]] == ["region_2", "region_0"]
    assert list(grid.surface_temperature[:, 0, 0]) == list(SEASON)
    assert (grid.bottom_temperature[:, 0] == 4).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1 2 3", "has only 3 values, but its header promises 2 rows of 2"),
        (HEADER + "1 2\n3 deep", "line 8: must hold numbers, not 'deep'"),
        (HEADER.replace("NROWS 2", "NROWS 1e9"), "must have between 1 and 25,000,000 cells"),
        ("group,depth\n", "is neither netCDF nor an ASCII grid"),
    ],
)
def test_a_faulty_ascii_grid_is_refused(tmp_path, text, message):
    (tmp_path / "depth.asc").write_text(text)
    with pytest.raises(skebub.InputError, match=message):
        read_grid(tmp_path / "depth.asc")


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ((12, 2, limits.MAP_CELLS + 1), "has an axis of over"),
        ((12, 3000, 3000), "has 9,000,000 cells, and the limit"),
        ((10**9, 2, 2), "times and levels"),
    ],
)
def test_a_small_file_cannot_ask_for_all_the_memory(tmp_path, sizes, message):
    with netCDF4.Dataset(tmp_path / "sea.nc", "w") as file:
        for name, size in zip(("time", *PLACE), sizes, strict=True):
            file.createDimension(name, size)
        for name in PLACE:
            if len(axis := file.createVariable(name, "f8", name, zlib=True)) < 10**4:
                axis[:] = np.linspace(0, 10, len(axis))
        file.createVariable("depth", "f4", PLACE, zlib=True)
        file.createVariable("sst", "f4", ("time", *PLACE), zlib=True)
    with pytest.raises(skebub.InputError, match=message):
        read_grid(tmp_path / "sea.nc")


@pytest.mark.sweep
@pytest.mark.parametrize(
    "names",
    [
        ["grid-ascii/depth.asc"],
        ["grid-ocean-model/sea.nc"],
        ["grid-two-files/sst.nc", "grid-two-files/relief.nc"],
        ["netCDF-4"],
    ],
)
@pytest.mark.parametrize("tries", [30, pytest.param(200, marks=pytest.mark.slow)])
def test_damage_ends_in_an_error_or_a_grid(tmp_path, names, tries):
    path, *others = (HERE / name for name in names)
    if names == ["netCDF-4"]:
        write_grid(path := tmp_path / "sea.nc", read_grid(HERE / "grid-ocean-model/sea.nc"))
    good, refusals = path.read_bytes(), []
    for seed in range(tries):
        copy = tmp_path / f"sea{seed}x{path.suffix}"
        copy.write_bytes(damaged(good, random.Random(seed)))
        try:
            assert (assemble([copy, *others]).mesh.area > 0).all()
        except skebub.InputError as error:
            refusals.append(str(copy) in str(error))
    assert len(refusals) > tries // 6
    assert all(refusals)


def test_a_classic_file_that_is_cut_short_is_not_read_as_zeros(tmp_path):
    (tmp_path / "sea.nc").write_bytes((HERE / "grid-ocean-model/sea.nc").read_bytes()[:-8])
    with pytest.raises(skebub.InputError, match="cannot be read as netCDF"):
        read_grid(tmp_path / "sea.nc")
