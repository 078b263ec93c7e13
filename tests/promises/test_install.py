"""The package as a newcomer gets it: built, and run from outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SUBPACKAGES = ("symbolic", "timestepper", "solvers", "comparisons")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    junk = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "site")
    source = shutil.copytree(ROOT, folder / "source", symlinks=True, ignore=junk)
    build = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation"]
    subprocess.run([*build, "-w", folder, source], check=True, capture_output=True)
    return next(folder.glob("*.whl"))


@pytest.mark.slow
def test_the_wheel_holds_every_file_under_one_name(wheel):
    folders = {ROOT / name: f"skebub/{name}" for name in SUBPACKAGES} | {ROOT / "skebub": "skebub"}
    expected = {
        f"{prefix}/{Path(parent, name).relative_to(folder).as_posix()}"
        for folder, prefix in folders.items()
        for parent, _, names in os.walk(folder)
        for name in names
        if "__pycache__" not in parent and name not in SUBPACKAGES
    }
    assert {
        name for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name
    } == expected


@pytest.mark.slow
def test_the_main_job_runs_from_the_wheel_and_says_when_it_compiles(wheel, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path)
    command = [sys.executable, "-m", "skebub", "equilibrium", "georges-bank", "--json"]
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        for _ in range(2)
    )
    assert ("Compiling" in first.stderr, second.stderr) == (True, "")
    assert json.loads(second.stdout)["biomass"]["cod"] == pytest.approx(1543.6547)
