import pytest

from skebub import ensemble
from skebub.api.uncertainty import sampling

JOB = {"members": 2500, "years": 3, "spread": 0.3, "seed": 5}


@pytest.fixture(scope="module")
def whole(georges_bank):
    return ensemble(georges_bank, **JOB, threads=1)


@pytest.fixture
def after_each_block(monkeypatch):
    def watch(action):
        monkeypatch.setattr(sampling.Progress, "note", lambda _, done: action(done))

    return watch
