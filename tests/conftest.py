import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import skebub
from skebub.cli.app import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The published webs are slow, and so is every case of a sweep but its first."""
    begun = set()
    for item in items:
        goes_on = item.get_closest_marker("sweep") and item.function in begun
        if goes_on or "food_webs" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        begun.add(item.function)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    os.environ.setdefault("SKEBUB_CACHE", str(tmp_path_factory.mktemp("kernels")))


@pytest.fixture(scope="session")
def georges_bank():
    return skebub.load("georges-bank")


@pytest.fixture(scope="session")
def food_webs():
    """The folder of published Ecopath models, which are not ours to ship."""
    folder = os.environ.get("SKEBUB_FOOD_WEBS")
    if not folder:
        pytest.skip("set SKEBUB_FOOD_WEBS to the folder of published food webs")
    return Path(folder)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command line in an empty folder. Any exception but an exit fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(each) for each in arguments])
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run
