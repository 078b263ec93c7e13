"""What every family of models must do. A new family is found and tried without an edit here."""

import contextlib
import json

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skebub
from skebub.base.errors import NotApplicable
from skebub.timestepper.models import families
from skebub.timestepper.schema import parameters
from tests.support.families import example_of

STEP = 1e-6
FACTORS = (0.5, 1.5, 0.01, 20)  # a limit may have to move far before it binds


@pytest.fixture(params=families())
def model(request):
    return example_of(request.param)


def scenario_for(model):
    """Slight, since the 1978 model magnifies any change until it breaks down."""
    annual_map = model.annual_map()
    group = next(
        name
        for name in annual_map.names(annual_map.dynamic)
        if parameters.Address(name, "fishing").value(model)
    )
    return {
        "change": [{"parameter": f"{group}.fishing", "year": 2, "until": 3, "factor": 1.001}],
        "ramp": [{"parameter": f"{group}.fishing", "year": 2, "until": 5, "factor": 0.999}],
        "cut": [{"group": group, "year": 3, "fraction": 1e-4}],
    }


def a_year_on(annual_map):
    """A start has zeros and ties, where a formula has a kink."""
    return annual_map.step(annual_map.start)


def assert_slopes(exact, function, scale):
    differences = (function(STEP) - function(-STEP)) / (2 * STEP)
    assert np.abs(differences / scale).max() > 1e-3
    assert_allclose(exact / scale, differences / scale, rtol=1e-5, atol=2e-6)


@pytest.mark.parametrize("seed", range(2))
def test_derivatives_by_state_and_parameters_agree_with_differences(model, seed):
    annual_map, rng = model.annual_map(), np.random.default_rng(seed)
    state, names = a_year_on(annual_map), list(annual_map.parameters)
    values = np.array([annual_map.parameters[name] for name in names])
    d_state, d_values = state * rng.normal(size=state.shape), values * rng.normal(size=len(names))
    exact = annual_map.tangent(state, d_state[:, None], names, d_values[:, None])

    def year(step):
        moved = annual_map.with_parameters(dict(zip(names, values + step * d_values, strict=True)))
        return moved.run(state + step * d_state, 1)

    scale = np.where(annual_map.layout.positive, np.abs(exact.state), 1.0)
    assert_allclose(exact.state, annual_map.step(state), rtol=1e-10, atol=1e-14)
    assert_slopes(exact.d_state[:, 0], lambda step: year(step).state, scale)
    assert_slopes(
        exact.d_outputs["biomass"][:, 0],
        lambda step: year(step).annual["biomass"][0],
        annual_map.reference + exact.outputs["biomass"],
    )


def test_a_map_with_other_parameters_is_the_map_of_the_changed_model(model):
    model = model.anchored()
    annual_map, entries = model.annual_map(), model.entries()
    state = a_year_on(annual_map)
    # Shares are left out, since a model rescales them.
    names = [n for n in annual_map.parameters if not entries[n].address.is_share(model)]
    values = {name: 0.99 * annual_map.parameters[name] for name in names}
    rebuilt = model.adjusted(values).annual_map()
    assert_allclose(
        annual_map.with_parameters(values).step(state), rebuilt.step(state), 1e-9, 1e-13
    )


@pytest.mark.slow
def test_a_resumed_run_equals_a_long_one(model, tmp_path):
    scenario = scenario_for(model)
    skebub.save(skebub.simulate(model, 2, scenario=scenario, monthly=True), tmp_path / "run.nc")
    resumed = skebub.resume(skebub.load_run(tmp_path / "run.nc"), 3)
    whole = skebub.simulate(model, 5, scenario=scenario, monthly=True)
    xr.testing.assert_equal(resumed, whole)
    assert not whole.biomass.equals(skebub.simulate(model, 5).biomass)


@pytest.mark.slow
def test_a_member_equals_a_single_run(model):
    scenario = scenario_for(model)
    if not model.can("ensembles"):
        with pytest.raises(NotApplicable):
            skebub.ensemble(model, 1, 4)
        return
    drawn = skebub.ensemble(model, 1, 4, spread=0.02, scenario=scenario, threads=1)
    single = skebub.simulate(drawn.member(0), 4, scenario=scenario)
    assert drawn.member(0) != model
    assert_allclose(drawn.to_dataset().biomass.sel(quantile=0.5), single.biomass, rtol=1e-7)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["copy.toml", "copy.xlsx", "copy"])
def test_files_round_trip(model, tmp_path, name):
    if model.can("maps") and name != "copy.toml":
        with pytest.raises(skebub.InputError, match=r"write this model as \.toml"):
            skebub.save(model, tmp_path / name)
        return
    skebub.save(model, tmp_path / name)
    assert skebub.load(tmp_path / name) == model == type(model).from_dict(model.to_dict())


def test_every_listed_parameter_can_be_set_as_it_is(model):
    listed = model.parameters
    singly = {name: entry.value for name, entry in model.entries().items()}
    assert set(model.annual_map().parameters) <= set(model.anchored().entries())
    for values in (listed, singly):
        again = model.adjusted(values).parameters
        assert list(again) == list(listed)
        assert_allclose(np.hstack(list(again.values())), np.hstack(list(listed.values())))


def settable(model, *, all_of_them):
    """What is listed, and what is implied while unset. Or just one of each field and kind."""
    found = {entry.address: entry.value for entry in parameters.entries(model)}
    for name in sorted(set(parameters.names(model))):
        with contextlib.suppress(skebub.InputError):
            for address in parameters.resolve(model, name):
                if address.field not in address.part(model).idle():
                    found.setdefault(address, address.value(model))
    found = {address: value for address, value in found.items() if parameters.is_numeric(value)}
    if all_of_them:
        return found
    return dict({(type(a.part(model)), a.field): (a, v) for a, v in found.items()}.values())


def others(value):
    moved = [factor * np.where(np.any(value), value, 0.3) for factor in FACTORS]
    return [
        each for each in (map(int, moved) if type(value) is int else moved) if np.any(each != value)
    ]


def outputs(model):
    annual_map = model.annual_map()
    return annual_map.run(annual_map.start, 2, monthly=True).monthly


def agree(one, other, names):
    return all(
        one[n].shape == other[n].shape and np.allclose(one[n], other[n], 1e-10, 1e-12)
        for n in names
    )


@pytest.mark.sweep
@pytest.mark.parametrize("all_of_them", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_setting_takes_effect_or_the_user_is_told(model, caplog, all_of_them):
    usual, silent = outputs(model), []
    for address, value in settable(model, all_of_them=all_of_them).items():
        tried = False
        for moved in others(value):
            caplog.clear()
            try:
                found = outputs(model.with_values({str(address): moved}))
            except skebub.SkebubError:
                continue
            tried = True
            if "has no effect" in caplog.text:
                assert agree(found, usual, ["biomass", "catch"]), caplog.text
            if caplog.text or not agree(found, usual, usual):
                break
        else:
            silent += [str(address)] * tried
    assert not silent


@pytest.mark.slow
def test_a_scenarios_change_takes_effect_or_the_user_is_told(model):
    usual, silent = skebub.simulate(model, 3, monthly=True), []
    results = [name for name in usual.data_vars if name.startswith("monthly_")]
    for address, value in settable(model, all_of_them=False).items():
        tried = False
        for factor in FACTORS:
            target = {"factor": factor} if np.any(value) else {"value": 0.3 * factor}
            scenario = {"change": [{"parameter": str(address), "year": 2, **target}]}
            try:
                run = skebub.simulate(model, 3, scenario=scenario, monthly=True)
            except skebub.SkebubError:
                continue
            tried = True
            if str(address) in "".join(json.loads(run.attrs["notes"])) or not agree(
                run, usual, results
            ):
                break
        else:
            silent += [str(address)] * tried
    assert not silent
