"""Wherever a parameter's value is shown, so is its unit."""

import skebub
from skebub.api.common.overview import Overview


def test_a_models_table_has_units_and_annual_fishing(georges_bank):
    cod = Overview(georges_bank).tables()["Groups"].loc["cod"]
    assert cod[["fishing, per month", "fishing, per year"]].tolist() == [0.025, 12 * 0.025]
    assert {"biomass, kg/km²", "growth, per month", "maintenance, per day"} < set(cod.index)
    annual = Overview(skebub.load("ursin-1979")).tables()["Groups"]
    assert [name for name in annual if "fishing" in name] == ["fishing, per year"]


def test_balanced_values_have_units(georges_bank):
    changes = skebub.balance(georges_bank).tables()["Changes"]
    assert changes.loc["herring.mortality", "unit"] == "per month"


def test_a_derivative_says_what_it_is_per(georges_bank):
    found = skebub.sensitivity(georges_bank, ["cod.fishing", "cod.biomass"], years=1)
    assert found.to_dict()["parameter_units"] == {
        "cod.fishing": "per month",
        "cod.biomass": "kg/km²",
    }
    assert set(found.to_frame()["parameter_unit"]) == {"per month", "kg/km²"}
