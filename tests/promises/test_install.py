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
JUNK = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "site")


def plain_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source = shutil.copytree(ROOT, folder / "source", symlinks=True, ignore=JUNK)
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
    environment = plain_environment()
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        for _ in range(2)
    )
    assert ("Compiling" in first.stderr, second.stderr) == (True, "")
    assert json.loads(second.stdout)["biomass"]["cod"] == pytest.approx(1543.6547)


@pytest.mark.slow
def test_the_readmes_path_runs_from_an_install_by_git_url(wheel, tmp_path):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    repository = shutil.copytree(ROOT, tmp_path / "repository", symlinks=True, ignore=JUNK)
    for step in (["init"], ["add", "."], ["commit", "-m", "All"]):
        subprocess.run([*git, *step], cwd=repository, check=True, capture_output=True)
    site, url = tmp_path / "site", f"git+{repository.as_uri()}"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--no-compile", "-t", site, url], check=True, capture_output=True)
    shutil.rmtree(repository)
    with zipfile.ZipFile(wheel) as built:
        files = (name for name in built.namelist() if "dist-info" not in name)
        assert all((site / name).read_bytes() == built.read(name) for name in files)

    work = shutil.copytree(ROOT / "docs" / "examples", tmp_path / "work")
    path = (ROOT / "README.md").read_text("utf-8").split("to advice")[1].split("```")[1]
    environment = plain_environment() | {"PYTHONPATH": str(site)}
    environment["PATH"] = os.pathsep.join([str(site / "bin"), environment["PATH"]])
    subprocess.run(["bash", "-ec", path.removeprefix("sh")], cwd=work, env=environment, check=True)
    assert (work / "report.html").stat().st_size > 100_000
    assert list(site.glob("skebub/timestepper/generated/__pycache__/ecosim_step*.nbi"))
