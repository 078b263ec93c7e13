import logging
import pickle
import socket
import sys

import numpy as np
import pytest

import skebub
from skebub import ensemble
from skebub.solvers.ensembles.workers import Workers
from tests.solvers.ensembles.conftest import JOB
from tests.solvers.ensembles.test_ensemble import same


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("georges-bank", {"years": 12, "scenario": "bax-figure-2"}),
        ("georges-bank", {"equilibrium": True}),
        ("fjord", {"years": 2, "scenario": {"change": [{"parameter": "Cod.catch", "value": 0.2}]}}),
        ("fjord", {"years": 2, "ecosense": True}),
    ],
)
def test_a_job_survives_being_sent_to_another_process(monkeypatch, model, options):
    at_home = ensemble(model, 8, **options)
    monkeypatch.setattr(Workers, "_share", lambda _, job: pickle.loads(pickle.dumps(job)))
    assert same(ensemble(model, 8, **options), at_home)


@pytest.mark.slow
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


@pytest.mark.sweep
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


@pytest.mark.sweep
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
    monkeypatch.setattr("skebub.base.progress.SECONDS_BETWEEN_NOTES", 0)
    with caplog.at_level(logging.INFO, "skebub"):
        ensemble(georges_bank, 100, 2, block=32, threads=1)
    assert "of 100 members; about" in caplog.text


SCREENING = {"samples": 8, "vary": {"growth": 0.1}, "seed": 2}


@pytest.mark.slow
def test_global_sensitivity_keeps_its_finished_blocks(
    cli, georges_bank, after_each_block, monkeypatch
):
    whole = skebub.global_sensitivity(georges_bank, **SCREENING).to_dict()
    monkeypatch.setattr("skebub.solvers.ensembles.global_sensitivity._BLOCK", 20)

    def interrupt(done):
        if done >= 40:
            raise KeyboardInterrupt

    after_each_block(interrupt)
    with pytest.raises(KeyboardInterrupt):
        skebub.global_sensitivity(georges_bank, **SCREENING, checkpoint="job.npz", threads=1)
    seen = []
    after_each_block(seen.append)
    command = ["global-sensitivity", "georges-bank", "--vary", "growth=0.1", "--seed", 2]
    command += ["--checkpoint", "job.npz", "--json"]
    assert cli(*command, "--samples", 8).json == whole | {"warnings": []}
    assert seen[0] > 40
    assert "differs in its samples" in cli(*command, "--samples", 9).err
    rewritten("job.npz", biomass=np.zeros(3))
    assert "job.npz: cannot be resumed" in cli(*command, "--samples", 8).err


@pytest.mark.slow
def test_an_unreachable_scheduler_is_reported(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("ensemble", "georges-bank", "--years", 2, "--scheduler", address)
    assert done.status == 2
    assert f"scheduler {address}: no answer in 4 seconds" in done.err


@pytest.mark.sweep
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
