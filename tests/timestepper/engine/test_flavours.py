"""Each flavour of kernel beside the plain equations, or beside another flavour."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.timestepper.engine.lanes import Lanes
from tests.support.families import small_grid, small_skebub
from tests.support.plain_ecosim import PlainEcosim


def refined_fjord():
    """Cod take the costly case of the flow, and the other groups of its bundle do not."""
    changes = {"Trawl.effort": 2, "Cod.switching": 1.5, "Cod.handling_pooling": 0.3}
    return skebub.load("fjord").with_values(changes)


def test_a_run_and_its_members_equal_the_plain_equations():
    annual_map, plain = refined_fjord().annual_map(), PlainEcosim(refined_fjord())
    expected = [plain.year()[0] for _ in range(2)]
    run = annual_map.run(annual_map.start, 2)
    assert_allclose(run.annual["biomass_end"], expected, rtol=1e-10)
    lanes = Lanes(annual_map)
    lanes.prepare()
    lanes.run(2)
    assert_allclose(lanes.state, np.tile(run.state[:, None], lanes.width), rtol=1e-10)


@pytest.mark.parametrize("model", [small_skebub, refined_fjord, small_grid])
def test_one_direction_and_many_equal_a_difference(model):
    annual_map = model().annual_map()
    state = annual_map.run(annual_map.start, 1).state
    direction = state * np.random.default_rng(0).uniform(-1, 1, len(state))
    product = annual_map.linearised(state)(direction)
    scale = np.where(annual_map.layout.positive, state, 1.0)
    assert_allclose(
        annual_map.tangent(state, direction[:, None]).d_state[:, 0] / scale,
        product / scale,
        atol=1e-10,
    )
    above, below = (annual_map.step(state + each * direction) for each in (1e-7, -1e-7))
    assert_allclose((above - below) / 2e-7 / scale, product / scale, atol=1e-5)


def test_a_block_of_directions_owes_nothing_to_the_block_before():
    annual_map = refined_fjord().annual_map()
    names, state = list(annual_map.parameters)[:70], annual_map.start
    together = annual_map.tangent(state, np.zeros((len(state), len(names))), names).d_state
    for column in (0, 17, 69):
        alone = annual_map.tangent(state, np.zeros((len(state), 1)), [names[column]]).d_state
        np.testing.assert_array_equal(together[:, column], alone[:, 0])
