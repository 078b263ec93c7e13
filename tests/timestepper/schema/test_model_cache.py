import weakref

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
