"""Send blocks to a dask.distributed cluster. dask itself runs again those of a lost worker."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from typing import Any

import skebub
from skebub.base.errors import InputError, SolutionError
from skebub.solvers.ensembles.workers import Workers

_log = logging.getLogger("skebub")
_CONNECTION_SECONDS = 4
_LOOPBACK = "127.0.0.1"


@contextmanager
def cluster(scheduler: Any, processes: int | None, threads_each: int) -> Iterator[Workers]:
    """The cluster at an address or behind a `Client`, or else a new one of local processes."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a cluster needs dask, from skebub[cluster]: in the clone, pip install '.[cluster]'"
        ) from None

    with ExitStack() as stack:
        if scheduler is None:
            local = distributed.LocalCluster(
                n_workers=processes,
                threads_per_worker=threads_each,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
            scheduler = stack.enter_context(local).scheduler_address
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            client = _connect(distributed, scheduler)
            stack.callback(_close_quietly, client)
        try:
            yield _Cluster(client)
        except distributed.KilledWorker:
            raise SolutionError(
                "One block has brought down several workers in turn. They may lack memory: "
                "give them more, or run fewer threads on each."
            ) from None
        except ImportError as error:
            raise InputError(f"{error}; install the same skebub on every machine") from None
        except (CancelledError, OSError, distributed.client.ClosedClientError):
            raise SolutionError("The connection to the scheduler was lost.") from None


def _connect(distributed: Any, address: Any) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise InputError("scheduler must be an address such as tcp://host:8786, or a dask Client")
    try:
        distributed.comm.get_address_host_port(address)  # a Client that fails at this hangs
        return distributed.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (ValueError, TypeError, ImportError) as error:
        raise InputError(
            f"scheduler {address}: is not an address such as tcp://host:8786 ({error})"
        ) from None
    except OSError:
        raise InputError(
            f"scheduler {address}: no answer in {_CONNECTION_SECONDS} seconds; check the address, "
            "and that `dask scheduler` is running there"
        ) from None


def _close_quietly(client: Any) -> None:
    """A client that has lost its scheduler logs a traceback as it closes."""
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        client.close()
    finally:
        log.setLevel(level)


class _Cluster(Workers):
    def __init__(self, client: Any) -> None:
        super().__init__(client.get_executor(pure=False), 1)
        self._client = client
        self._jobs: dict[int, tuple[Any, Any]] = {}
        self._told_of_wait = False

    @property
    def count(self) -> int:
        """Workers come and go."""
        return max(self._threads(), 1)

    def _threads(self) -> int:
        if self._client.status != "running":
            raise ConnectionError
        return sum(self._client.nthreads().values())

    def _share(self, job: Any) -> Any:
        # As a task, not as scattered data, which would be lost with the worker that held it.
        if id(job) not in self._jobs:
            sent = self._client.submit(bytes, pickle.dumps(job), pure=False)
            self._jobs[id(job)] = job, sent
        return self._jobs[id(job)][1]

    def _submit(self, work: Callable[[Any, Any], Any], shared: Any, task: Any) -> Future[Any]:
        return self._executor.submit(_runner(), shared, pickle.dumps((work, task)))

    def _check(self) -> None:
        if not self._threads() and not self._told_of_wait:
            self._told_of_wait = True
            _log.warning("The scheduler has no workers yet. Waiting for some; Ctrl-C stops.")


def _runner() -> Callable[[bytes, bytes], Any]:
    """A closure travels whole, so every worker can check its own skebub before each block, and
    the scheduler needs none. Its errors are built-in ones, which any version can send back."""
    version = skebub.__version__

    def run(job: bytes, block: bytes) -> Any:
        try:
            from skebub import __version__ as theirs
        except ImportError as error:
            raise ImportError(f"a worker cannot import skebub ({error})") from None
        if theirs != version:
            raise ImportError(f"a worker has skebub {theirs}, and this is {version}")
        try:
            (work, task), shared = pickle.loads(block), pickle.loads(job)
        except (ImportError, AttributeError) as error:
            raise ImportError(f"a worker's skebub cannot read the job ({error})") from None
        return work(shared, task)

    return run
