"""Hand blocks of work to threads or to a cluster, a few at a time, and take them as they end."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeVar

_J = TypeVar("_J")
_T = TypeVar("_T")
_R = TypeVar("_R")
_PATIENCE_SECONDS = 5


class Workers:
    def __init__(self, executor: Executor, count: int) -> None:
        self._executor, self._count = executor, count

    @property
    def count(self) -> int:
        """How many blocks can run at once."""
        return self._count

    def map(self, work: Callable[[_J, _T], _R], job: _J, tasks: Iterable[_T]) -> Iterator[_R]:
        """Results in any order. So few are in hand at once that memory does not grow."""
        shared, waiting = self._share(job), iter(tasks)
        running: set[Future[_R]] = set()
        try:
            while True:
                for task in itertools.islice(waiting, max(2 * self.count - len(running), 0)):
                    running.add(self._submit(work, shared, task))
                if not running:
                    return
                ended, running = wait(running, _PATIENCE_SECONDS, FIRST_COMPLETED)
                if not ended:
                    self._check()
                while ended:
                    yield ended.pop().result()
        finally:
            for each in running:
                each.cancel()

    def _share(self, job: Any) -> Any:
        """What stands for the job in each task."""
        return job

    def _submit(self, work: Callable[[Any, _T], _R], shared: Any, task: _T) -> Future[_R]:
        return self._executor.submit(work, shared, task)

    def _check(self) -> None:
        """Called when no block has ended for a while."""


@contextmanager
def threads(count: int) -> Iterator[Workers]:
    """The kernels release Python's lock, and unlike numba's own threads these survive a fork."""
    with ThreadPoolExecutor(count, "skebub") as executor:
        yield Workers(executor, count)
