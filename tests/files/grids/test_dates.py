import pytest
import xarray as xr

from skebub.files.grids.dates import months_along

FROM_OCTOBER = [10, 11, 12, *range(1, 10)]


@pytest.mark.parametrize(
    ("steps", "months"), [(FROM_OCTOBER, FROM_OCTOBER), (range(12), range(1, 13))]
)
def test_twelve_steps_start_in_january_unless_they_are_numbered(steps, months):
    assert list(1 + months_along(xr.DataArray(list(steps)), None)) == list(months)
