import weakref

import pytest
import xarray as xr

import skebub
from skebub.api.common.setup import Setup


def test_a_run_is_the_same_whatever_ran_before_it(georges_bank):
    first = skebub.simulate(georges_bank.model_copy(), 3)
    skebub.simulate(georges_bank, 3, regulated=False)
    skebub.simulate(
        georges_bank, 3, scenario={"cut": [{"group": "cod", "year": 1, "fraction": 0.5}]}
    )
    skebub.equilibrium(georges_bank)
    xr.testing.assert_identical(skebub.simulate(georges_bank, 3), first)


def test_a_map_is_built_once_and_goes_with_its_model(georges_bank):
    model = georges_bank.model_copy()
    annual_map = weakref.ref(Setup().annual_map(model))
    assert Setup().annual_map(model) is annual_map()
    del model
    assert annual_map() is None


def test_a_diet_that_is_edited_in_place_is_run_as_it_stands(caplog):
    model = skebub.load("georges-bank")
    meant = skebub.simulate(model.with_values({"cod.diet.herring": 0.9}), 2).biomass
    before = skebub.simulate(model, 2).biomass
    model.groups["cod"].diet["herring"] = 0.9
    after = skebub.simulate(model, 2).biomass
    assert not after.equals(before)
    xr.testing.assert_allclose(after, meant, rtol=1e-12)
    assert "edited in place" in caplog.text

    model.groups["cod"].diet["hering"] = 0.1
    with pytest.raises(skebub.InputError, match="did you mean 'herring'"):
        skebub.simulate(model, 2)
