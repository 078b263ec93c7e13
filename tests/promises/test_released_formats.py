"""Files that releases wrote. They are never rewritten: every later release must open them."""

from pathlib import Path

import pytest
import xarray as xr

import skebub

FOLDERS = sorted((Path(__file__).parent / "released").iterdir())


@pytest.mark.parametrize("name", ["bay.toml", "bay.xlsx", "bay"])
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_run_goes_on_as_its_released_model_runs(folder, name):
    continued = skebub.resume(skebub.load_run(folder / "run.nc"), 4)
    fresh = skebub.simulate(skebub.load(folder / name), 6, scenario=folder / "scenario.toml")
    xr.testing.assert_allclose(continued, fresh, rtol=1e-10, atol=1e-12)
