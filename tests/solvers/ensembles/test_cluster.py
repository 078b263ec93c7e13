"""Real clusters, on this machine's loopback address alone."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import skebub
from skebub import ensemble
from tests.solvers.ensembles.conftest import JOB
from tests.solvers.ensembles.test_ensemble import same

pytestmark = pytest.mark.slow

OPTIONS = [word for name, value in JOB.items() for word in (f"--{name}", value)]
MANUAL = (Path(__file__).parents[3] / "docs" / "clusters.md").read_text(encoding="utf-8")


def listening(process):
    family = [process, *process.children(recursive=True)]
    sockets = [each for member in family for each in member.net_connections()]
    return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}


@pytest.fixture
def dask(tmp_path):
    """Start the manual's scheduler or worker, but on free ports, and one process at a time."""
    started = []

    def start(role):
        line = re.search(rf"^dask {role} (.*127\.0\.0\.1.*) &$", MANUAL, re.MULTILINE)[1]
        words = re.sub(r"tcp://\S+|--nworkers \d+", "", line).replace(":8787", ":0").split()
        words += ["--port", "0"] if role == "scheduler" else ["--no-nanny", "--nthreads", "1"]
        file = tmp_path / "scheduler.json"
        command = [sys.executable, "-m", "dask", role, *words, "--scheduler-file", file]
        started.append(psutil.Popen(command, stderr=subprocess.DEVNULL))
        for _ in range(1200):
            if file.exists() and file.read_text().rstrip().endswith("}"):
                return started[-1], json.loads(file.read_text())["address"]
            time.sleep(0.1)
        raise TimeoutError

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
        process.wait()


@pytest.fixture(scope="module")
def pair():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as local, Client(local) as own:
        yield own


def test_a_lost_scheduler_ends_the_job_and_its_checkpoint_goes_on(
    cli, dask, georges_bank, whole, after_each_block
):
    (scheduler, address), (worker, _) = dask("scheduler"), dask("worker")
    hosts = set()

    def lose(done):
        if done > 300 and scheduler.poll() is None:
            hosts.update(listening(scheduler), listening(worker))
            scheduler.kill()
            scheduler.wait()

    after_each_block(lose)
    cluster = ["--scheduler", address, "--block", 64, "--checkpoint", "job.npz", "--json"]
    done = cli("ensemble", "georges-bank", *OPTIONS, *cluster)
    assert hosts == {"127.0.0.1"}
    assert (done.status, done.json) == (1, {"error": "The connection to the scheduler was lost."})
    assert "Repeat the job to go on" in done.err
    assert "Traceback" not in done.err
    seen = []
    after_each_block(seen.append)
    assert same(ensemble(georges_bank, **JOB, checkpoint="job.npz", block=64), whole)
    assert seen[0] > 300


@pytest.mark.parametrize("odd_one", [0, 1])
def test_any_worker_of_another_version_is_refused(georges_bank, pair, odd_one):
    def become(version):
        import skebub

        skebub.__version__ = version

    worker = sorted(pair.nthreads())[odd_one]
    pair.run(become, skebub.__version__)
    pair.run(become, "0.0.1", workers=[worker])
    try:
        with pytest.raises(skebub.InputError, match=r"a worker has skebub 0\.0\.1, and this is"):
            ensemble(georges_bank, **JOB, scheduler=pair, block=64)
    finally:
        pair.run(become, skebub.__version__)


def test_killing_a_worker_part_way_changes_nothing(georges_bank, pair, whole, after_each_block):
    processes, killed = pair.run(os.getpid), []

    def kill_a_busy_one(done):
        busy = [worker for worker, tasks in pair.processing().items() if tasks]
        if done > 1200 and busy and not killed:
            killed.append(busy[0])
            os.kill(processes[busy[0]], signal.SIGKILL)

    after_each_block(kill_a_busy_one)
    found = ensemble(georges_bank, **JOB, scheduler=pair.scheduler.address, block=64)
    assert killed
    assert killed[0] not in pair.nthreads()
    assert same(found, whole)


def test_the_command_starts_a_cluster_that_listens_on_loopback_alone(cli, whole, after_each_block):
    hosts = set()
    after_each_block(lambda _: hosts.update(listening(psutil.Process())))
    done = cli("ensemble", "georges-bank", *OPTIONS, "--workers", 1, "--json")
    assert done.json["quantiles"] == whole.to_dict()["quantiles"]
    assert hosts == {"127.0.0.1"}
    assert not list(Path().iterdir())
