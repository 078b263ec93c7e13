import numpy as np
import pytest

from skebub.symbolic.flavours import FLAVOURS
from skebub.timestepper.engine.lanes import Lanes
from tests.support.webs import random_model

LANES = FLAVOURS["lanes"].lanes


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
