"""Files that releases wrote, and the numbers that those releases went on to get from them.

They are never rewritten: every later release must open them, and get the same.
"""

import logging
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skebub
from tests.promises.record import ENSEMBLE, MORE_YEARS, SAVED_YEARS

FOLDERS = sorted((Path(__file__).parent / "released").iterdir())
RUNS = [path for folder in FOLDERS for path in sorted(folder.glob("*run.nc"))]
MODELS = [
    *(
        (path.with_name(path.name.replace("run.nc", "toml")), path)
        for path in RUNS
        if "." in path.stem
    ),
    *((f / name, f / "run.nc") for f in FOLDERS for name in ("bay.toml", "bay.xlsx", "bay")),
]


def short(path):
    return f"{path.parent.name}/{path.name}"


def assert_released(found, folder, result):
    with np.load(folder / "numbers.npz") as numbers:
        names = [name for name in numbers if name.startswith(f"{result}/")]
        assert f"{result}/biomass" in names
        for name in names:
            expected = numbers[name]
            # Rounding differs between processors, and the 1978 model magnifies it every year.
            # Where nothing starves, the starved share is rounding alone.
            noise = max(1e-9 * np.abs(expected).max(), 1e-15)
            assert_allclose(found[name.partition("/")[2]], expected, 1e-8, noise, err_msg=name)


@pytest.mark.parametrize("path", RUNS, ids=short)
def test_a_released_run_goes_on_to_the_releases_numbers(path):
    assert_released(skebub.resume(skebub.load_run(path), MORE_YEARS), path.parent, path.name)


@pytest.mark.sweep
@pytest.mark.parametrize(("path", "run"), MODELS, ids=[short(path) for path, _ in MODELS])
def test_a_released_model_runs_to_the_releases_numbers(path, run):
    scenario = path.with_name("scenario.toml") if path.name.startswith("bay") else None
    fresh = skebub.simulate(skebub.load(path), SAVED_YEARS + MORE_YEARS, scenario=scenario)
    assert_released(fresh, run.parent, run.name)


@pytest.mark.parametrize("folder", FOLDERS, ids=short)
def test_a_seed_and_a_released_checkpoint_give_the_releases_ensemble(folder, tmp_path, caplog):
    caplog.set_level(logging.INFO, "skebub")
    for checkpoint in (None, shutil.copy(folder / "ensemble.npz", tmp_path)):
        drawn = skebub.ensemble(folder / "bay.toml", **ENSEMBLE, checkpoint=checkpoint)
        assert_released(drawn.to_dataset(), folder, "ensemble")
    assert "16 members are done" in caplog.text
    assert "that another version of skebub ran" in caplog.text
