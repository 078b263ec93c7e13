"""The generated month and its derivatives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from skebub.solvers.sensitivity.exact import lies_on_kink
from tests.support import plain_skebub
from tests.support.differences import central_jacobian, state_jacobian_error
from tests.support.webs import model_of, random_model


@pytest.mark.sweep
@pytest.mark.parametrize("regulated", [True, False])
@pytest.mark.parametrize("seed", range(20))
def test_every_output_agrees_with_the_plain_version(seed, regulated):
    model = random_model(seed, size=2 + seed % 9)
    annual_map = model.annual_map(regulated=regulated)
    run = annual_map.run(annual_map.start, 3)
    state = plain_skebub.start(model)
    for year in range(3):
        for output, values in plain_skebub.year(model, state, regulated).items():
            keys = annual_map.links if output == "eaten" else annual_map.groups
            expected = [values[key] for key in keys]
            assert_allclose(run.annual[output][year], expected, 1e-10, 1e-11, err_msg=output)


@pytest.mark.parametrize("seed", range(12))
def test_jacobian_agrees_with_finite_differences(seed):
    annual_map = random_model(seed).annual_map(regulated=seed % 3 > 0)
    state = annual_map.step(annual_map.start)
    assert not lies_on_kink(annual_map, state)
    assert state_jacobian_error(annual_map, state) < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_parameter_derivatives_agree_with_finite_differences(seed):
    annual_map = random_model(seed).annual_map()
    state = annual_map.step(annual_map.start)
    names = [name for name, value in annual_map.parameters.items() if value]
    values = np.array([annual_map.parameters[name] for name in names])
    scale = np.where(annual_map.layout.positive, annual_map.step(state), 1.0)

    def year(point):
        return annual_map.with_parameters(dict(zip(names, point, strict=True))).step(state) / scale

    exact = annual_map.tangent(state, np.zeros((len(state), len(names))), names).d_state
    assert_allclose(
        exact * values / scale[:, None], central_jacobian(year, values, values), atol=1e-6
    )


FISH = {"biomass": 100.0, "growth": 0.1, "mortality": 0.05}
CORNERS = {
    "zero need": {"a": FISH | {"diet": {"b": 1.0}}, "b": FISH},
    "zero demand": {"a": FISH | {"maintenance": 0.01, "diet": {"a": 1.0, "b": 0.0}}, "b": FISH},
    "no diet at all": {"a": FISH | {"maintenance": 0.01}},
    "a diet of zeros": {"a": FISH | {"maintenance": 0.01, "diet": {"a": 0.0}}},
    "zero allowance": {"a": FISH | {"maintenance": 0.01, "availability": 0.0, "diet": {"a": 1.0}}},
    "zero growth, on the kink of need": {
        "a": FISH | {"growth": 0.0, "growth_cost": 1.0, "diet": {"a": 1.0}}
    },
    "a prey with no biomass": {
        "a": FISH | {"maintenance": 0.01, "diet": {"b": 1.0}},
        "b": {"kind": "forced", "biomass": 0.0, "fishing": 0.1},
        "c": {"kind": "apex", "biomass": 1.0, "ration": 0.1, "diet": {"b": 1.0}},
    },
    "a forced biomass that touches zero": {
        "a": FISH | {"maintenance": 0.01, "diet": {"b": 1.0}},
        "b": {"kind": "forced", "biomass": 5.0, "amplitude": 5.0, "fishing": 0.1},
    },
    "apex take equal to the stock": {
        "a": FISH | {"biomass": 30.0},
        "c": {"kind": "apex", "biomass": 1.0, "ration": 1.0, "diet": {"a": 1.0}},
    },
}


@pytest.mark.parametrize("regulated", [True, False])
@pytest.mark.parametrize("groups", CORNERS.values(), ids=CORNERS)
def test_corners_and_kinks_give_finite_values_and_derivatives(groups, regulated):
    annual_map = model_of(groups).annual_map(regulated=regulated)
    start, names = annual_map.start, list(annual_map.parameters)
    run = annual_map.run(start, 2, monthly=True)
    by_parameter = annual_map.tangent(start, np.zeros((len(start), len(names))), names)
    arrays = [*run.monthly.values(), annual_map.jacobian(start), *by_parameter.d_outputs.values()]
    assert all(np.isfinite(each).all() for each in arrays)


def test_what_is_eaten_is_counted_once(georges_bank):
    run = skebub.simulate(georges_bank, 2)
    for end, total in (("predator", "food"), ("prey", "consumption")):
        by_group = run.eaten.groupby(end).sum().rename({end: "group"})
        assert_allclose(by_group, run[total].sel(group=by_group.group), rtol=1e-12)
    fed = run.isel(group=run.need[0].to_numpy() > 0)
    assert (fed.food <= fed.need * (1 + 1e-12)).all()


def test_production_is_a_years_growth_at_the_reference(georges_bank):
    cod = georges_bank.groups["cod"]
    assert georges_bank.production("cod") == pytest.approx(12 * cod.growth * cod.biomass)
    assert georges_bank.production("zooplankton") is None
