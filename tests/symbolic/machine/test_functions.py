import numba
import numpy as np
import pytest

from skebub.symbolic.machine import cos, exp, log, maximum, minimum, stage, tables

LANES = 8
NAMES = ["x", "y", "exp", "log", "cos", "power", "cube", "least", "most"]
ROWS = (np.dtype([(name, "f8") for name in NAMES]),)
EDGES = [0.0, 1.0, -1.0, 2.0, np.nan, np.inf, -np.inf, 5e-324, 1e-310, 1.7e308, -1.7e308]
EDGES += [709.78, 709.79, -708.4, -740.0, -745.1, -745.2, 1e4, -1e4]


@stage
def functions(month, lanes):
    (rows,) = tables(lanes, ROWS, LANES)
    for i in range(len(rows)):
        row = rows[i]
        row.exp = exp(row.x)
        row.log = log(row.x)
        row.cos = cos(row.x)
        row.power = row.x**row.y
        row.cube = row.x**-3
        row.least = minimum(row.x, row.y)
        row.most = maximum(row.x, row.y)


@numba.njit
def apply(lanes):
    functions(1, lanes)


def on_packs(x, y=0.0):
    rows = -(-len(x) // LANES)
    memory = np.zeros((len(NAMES), rows * LANES))
    memory[:2] = [np.resize(each, rows * LANES) for each in (x, y)]
    apply((memory, np.array([[0, rows, rows]])))
    return dict(zip(NAMES, memory[:, : len(x)], strict=True))


def assert_within_last_places(found, expected, places):
    finite = np.isfinite(expected)
    np.testing.assert_array_equal(found[~finite], expected[~finite])
    np.testing.assert_array_max_ulp(found[finite], expected[finite], places)


@np.errstate(all="ignore")
def test_exp_is_the_librarys_to_two_last_places_with_its_overflow_and_nan():
    rng = np.random.default_rng(0)
    x = np.concatenate([EDGES, rng.uniform(-760, 720, 50_000), rng.normal(0, 0.3, 50_000)])
    assert_within_last_places(on_packs(x)["exp"], np.exp(x), 2)
    assert on_packs([0.0])["exp"] == 1


@np.errstate(all="ignore")
def test_log_is_the_librarys_to_two_last_places_with_its_infinities_and_nan():
    rng = np.random.default_rng(0)
    x = np.concatenate([EDGES, np.exp(rng.uniform(-745, 709, 50_000)), rng.normal(1, 0.3, 50_000)])
    assert_within_last_places(on_packs(x)["log"], np.log(x), 2)


@pytest.mark.parametrize("x", [[0.5] * LANES, np.linspace(-3, 3, LANES)], ids=["alike", "unlike"])
def test_cos_is_the_librarys_in_every_lane(x):
    np.testing.assert_allclose(on_packs(x)["cos"], np.cos(x), rtol=1e-15)


@np.errstate(all="ignore")
def test_powers_follow_the_library_at_zero_and_below():
    bases, exponents = [0.0, 1.0, -2.0, 0.3, 1e6, np.inf, np.nan], [0.0, 2.0, -3.0, 0.56, np.nan]
    x, y = (each.ravel() for each in np.meshgrid(bases, exponents))
    found = on_packs(x, y)
    np.testing.assert_allclose(found["power"], x**y, rtol=1e-14)
    np.testing.assert_allclose(found["cube"], x**-3.0, rtol=1e-14)


def test_min_and_max_let_nan_through():
    x, y = [np.nan, 1.0, 1.0, 3.0], [1.0, np.nan, 2.0, 2.0]
    found = on_packs(x, y)
    np.testing.assert_array_equal(found["least"], np.minimum(x, y))
    np.testing.assert_array_equal(found["most"], np.maximum(x, y))
