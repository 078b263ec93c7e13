import math

import numba
import numpy as np
import pytest

from skebub.symbolic.flavours import LANES
from skebub.symbolic.pack_math import maximum, minimum, packed
from skebub.timestepper.engine.lanes import Lanes
from tests.support.webs import random_model

ROWS = np.dtype([(name, "f8", (LANES,)) for name in ("x", "y", "result")])
EDGES = [0.0, 1.0, -1.0, 2.0, np.nan, np.inf, -np.inf, 5e-324, 1e-310, 1.7e308, -1.7e308]
EDGES += [709.78, 709.79, -708.4, -740.0, -745.1, -745.2, 1e4, -1e4]


def on_packs(function, x, y=0.0):
    function = numba.njit(function)

    @numba.njit
    def apply(rows):
        for i in range(len(rows)):
            row = packed(rows[i])
            row.result = function(row.x, row.y)

    rows = np.zeros(-(-len(x) // LANES), ROWS)
    rows["x"], rows["y"] = (np.resize(each, (len(rows), LANES)) for each in (x, y))
    apply(rows)
    return rows["result"].ravel()[: len(x)]


def assert_within_last_places(found, expected, places):
    finite = np.isfinite(expected)
    np.testing.assert_array_equal(found[~finite], expected[~finite])
    np.testing.assert_array_max_ulp(found[finite], expected[finite], places)


@np.errstate(all="ignore")
def test_exp_is_the_librarys_to_two_last_places_with_its_overflow_and_nan():
    rng = np.random.default_rng(0)
    x = np.concatenate([EDGES, rng.uniform(-760, 720, 50_000), rng.normal(0, 0.3, 50_000)])
    assert_within_last_places(on_packs(lambda x, _: math.exp(x), x), np.exp(x), 2)


@np.errstate(all="ignore")
def test_log_is_the_librarys_to_two_last_places_with_its_infinities_and_nan():
    rng = np.random.default_rng(0)
    x = np.concatenate([EDGES, np.exp(rng.uniform(-745, 709, 50_000)), rng.normal(1, 0.3, 50_000)])
    assert_within_last_places(on_packs(lambda x, _: math.log(x), x), np.log(x), 2)


@np.errstate(all="ignore")
def test_powers_follow_the_library_at_zero_and_below():
    bases, exponents = [0.0, 1.0, -2.0, 0.3, 1e6, np.inf, np.nan], [0.0, 2.0, -3.0, 0.56, np.nan]
    x, y = (each.ravel() for each in np.meshgrid(bases, exponents))
    np.testing.assert_allclose(on_packs(lambda x, y: x**y, x, y), x**y, rtol=1e-14)


def test_min_and_max_let_nan_through():
    x, y = [np.nan, 1.0, 1.0, 3.0], [1.0, np.nan, 2.0, 2.0]
    np.testing.assert_array_equal(on_packs(lambda x, y: minimum(x, y), x, y), np.minimum(x, y))
    np.testing.assert_array_equal(on_packs(lambda x, y: maximum(x, y), x, y), np.maximum(x, y))


def varied(annual_map, seed=0):
    """Lanes that differ in every parameter, and the plain map of each."""
    names = list(annual_map.parameters)
    factors = np.random.default_rng(seed).uniform(0.9, 1.1, (len(names), LANES))
    values = np.array(list(annual_map.parameters.values()))[:, None] * factors
    maps = [annual_map.with_parameters(dict(zip(names, each, strict=True))) for each in values.T]
    return names, values, maps


@pytest.mark.parametrize("seed", range(6))
def test_each_lane_is_a_plain_run(seed):
    annual_map = random_model(seed).annual_map(regulated=seed % 3 > 0)
    names, values, maps = varied(annual_map)
    lanes = Lanes(annual_map)
    lanes.set_parameters(names, values)
    outputs = lanes.run(5)
    for lane, plain in enumerate(maps):
        run = plain.run(plain.start, 5)
        np.testing.assert_allclose(lanes.state[:, lane], run.state, rtol=1e-10, atol=1e-12)
        for name, table in outputs.items():
            np.testing.assert_allclose(table[..., lane], run.annual[name], rtol=1e-10)
