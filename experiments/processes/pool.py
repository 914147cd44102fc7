"""The one pool of worker processes: for local runs, for a Dask worker's runs, and for cocopp."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, Self, TypeVar

from ...solvers.core.options import Rule
from ...solvers.evaluation.cores import available_cores
from ..vocabulary.parsing import parse_amount
from .worker import Reply, WorkerProcess

Worker = TypeVar("Worker", bound=WorkerProcess)

_JOBS = Rule("jobs", int, minimum=1, maximum=1024)


def checked_jobs(jobs: int | str | None) -> int:
    """Return the number of processes that `--jobs` asks for. The default is one per core."""
    return available_cores() if jobs is None else int(parse_amount(_JOBS, jobs))


class WorkerPool(Generic[Worker]):
    """A pool of workers, each of which starts on demand and does one job at a time.

    `size` limits the jobs of `submit`. Callers of `do` bring their own threads, and their number is
    the limit. Closing the pool ends all workers.
    """

    def __init__(self, make_worker: Callable[[], Worker], size: int = 1) -> None:
        self.size, self._make_worker = size, make_worker
        self._threads = ThreadPoolExecutor(size)
        self._lock = threading.Lock()
        self._workers: list[Worker] = []
        self._idle: list[Worker] = []
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def submit(self, job: Callable[[Worker], Reply]) -> Future[Reply]:
        """Do a job in the background, at most `size` at a time."""
        return self._threads.submit(self.do, job)

    def do(self, job: Callable[[Worker], Reply]) -> Reply:
        """Do a job in this thread, with the worker that was used last, or else a new one."""
        with self._lock:
            if not self._idle:
                self._workers.append(self._make_worker())
                self._idle.append(self._workers[-1])
            worker = self._idle.pop()
            if self._is_closed:
                worker.close()
        try:
            return job(worker)
        finally:
            with self._lock:
                self._idle.append(worker)

    def release_idle(self) -> None:
        """End the processes that have no job. They start again if they get one."""
        with self._lock:
            for worker in self._idle:
                worker.end_process()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
            for worker in self._workers:
                worker.close()
