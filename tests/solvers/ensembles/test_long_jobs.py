import logging
import os
import signal
import socket
import sys
from pathlib import Path

import numpy as np
import pytest

import skebub
from skebub import ensemble
from skebub.api.uncertainty import sampling
from tests.solvers.ensembles.test_ensemble import same

JOB = {"members": 2500, "years": 3, "spread": 0.3, "seed": 5}


@pytest.fixture(scope="module")
def whole(georges_bank):
    return ensemble(georges_bank, **JOB, threads=1)


@pytest.fixture
def after_each_block(monkeypatch):
    def watch(action):
        monkeypatch.setattr(sampling.Progress, "note", lambda _, done: action(done))

    return watch


def test_an_interrupted_job_resumes_to_the_same_result(
    georges_bank, whole, tmp_path, after_each_block, caplog
):
    path = tmp_path / "job.npz"
    for stop, block in ((300, 64), (1500, 100)):

        def interrupt(done, stop=stop):
            if done > stop:
                raise KeyboardInterrupt

        after_each_block(interrupt)
        with pytest.raises(KeyboardInterrupt):
            ensemble(georges_bank, **JOB, checkpoint=path, block=block, threads=3)
    assert "Repeat the job to go on" in caplog.text

    seen = []
    after_each_block(seen.append)
    assert same(ensemble(georges_bank, **JOB, checkpoint=path, block=32), whole)
    assert seen[0] > 1500
    again = ensemble(georges_bank, **JOB, checkpoint=path)
    assert same(again, whole)
    assert again.seconds == 0


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 6}, "seed"),
        ({"members": 41}, "members"),
        ({"years": 4}, "years"),
        ({"spread": 0.2}, "distributions"),
        ({"threshold": 0.2}, "thresholds"),
        ({"regulated": False}, "setup"),
        ({"against": {}}, "against"),
        ({"scenario": {"cut": [{"group": "cod", "year": 2, "fraction": 0.1}]}}, "scenario"),
        ({"model": skebub.load("georges-bank").with_values({"passes": 2})}, "model"),
    ],
)
def test_resuming_with_other_inputs_is_refused(georges_bank, tmp_path, change, named):
    job = JOB | {"model": georges_bank, "members": 40, "checkpoint": tmp_path / "job.npz"}
    ensemble(**job)
    before = job["checkpoint"].read_bytes()
    with pytest.raises(skebub.InputError, match=f"differs in its {named};"):
        ensemble(**job | change)
    assert job["checkpoint"].read_bytes() == before


def rewritten(path, **changes):
    with np.load(path) as saved:
        arrays = dict(saved)
    np.savez(path, **arrays | changes)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
        lambda path: path.write_text("not an archive"),
        lambda path: np.savez(path, other=[1]),
        lambda path: rewritten(path, below=np.zeros(3)),
        lambda path: rewritten(path, failed=7),
    ],
)
def test_a_damaged_checkpoint_is_refused(georges_bank, tmp_path, damage):
    path = tmp_path / "job.npz"
    ensemble(georges_bank, 40, 2, checkpoint=path)
    damage(path)
    with pytest.raises(skebub.InputError, match=r"job\.npz: cannot be resumed"):
        ensemble(georges_bank, 40, 2, checkpoint=path)


def test_a_long_job_shows_progress(georges_bank, monkeypatch, caplog):
    monkeypatch.setattr(sampling, "_SECONDS_BETWEEN_NOTES", 0)
    with caplog.at_level(logging.INFO, "skebub"):
        ensemble(georges_bank, 100, 2, block=32, threads=1)
    assert "of 100 members; about" in caplog.text


def test_killing_a_worker_part_way_changes_nothing(georges_bank, whole, after_each_block):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as local, Client(local) as own:
        processes = own.run(os.getpid)
        killed = []

        def kill_a_busy_one(done):
            busy = [worker for worker, tasks in own.processing().items() if tasks]
            if done > 1200 and busy and not killed:
                killed.append(busy[0])
                os.kill(processes[busy[0]], signal.SIGKILL)

        after_each_block(kill_a_busy_one)
        found = ensemble(georges_bank, **JOB, scheduler=local.scheduler_address, block=64)
        assert killed
        assert killed[0] not in own.nthreads()
    assert same(found, whole)


def test_the_command_starts_a_local_cluster(cli, whole):
    options = [word for name, value in JOB.items() for word in (f"--{name}", value)]
    done = cli("ensemble", "georges-bank", *options, "--workers", 1, "--json")
    assert done.json["quantiles"] == whole.to_dict()["quantiles"]
    assert not list(Path().iterdir())


def test_an_unreachable_scheduler_is_reported(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("ensemble", "georges-bank", "--years", 2, "--scheduler", address)
    assert done.status == 2
    assert f"scheduler {address}: no answer in 4 seconds" in done.err


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:port", "web://127.0.0.1:1", " "])
def test_what_is_not_an_address_is_refused(cli, address):
    done = cli("ensemble", "georges-bank", "--years", 2, "--scheduler", address)
    assert done.status == 2
    assert "address such as tcp://host:8786" in done.err


def test_without_dask_the_message_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cli("ensemble", "georges-bank", "--workers", 2)
    assert done.status == 2
    assert "pip install '.[cluster]'" in done.err
