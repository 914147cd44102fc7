"""A pool of worker processes that have cocopp loaded."""

import queue
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Self, TypeVar

from ...experiments.execution.worker_handle import WorkerProcess
from ...experiments.execution.worker_main import Failure
from ..results import ReportError
from . import driver

Reply = TypeVar("Reply")


class Workers:
    """Up to `jobs` processes, started on demand. None outlives the `with` block."""

    def __init__(self, jobs: int, scratch: Path) -> None:
        self.jobs = jobs
        self._scratch = scratch
        self._threads = ThreadPoolExecutor(jobs)
        self._processes = [WorkerProcess() for _ in range(jobs)]
        # Last in, first out: a process that has started already is used before a new one.
        self._idle: queue.LifoQueue[WorkerProcess] = queue.LifoQueue()
        for process in self._processes:
            self._idle.put(process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.close()
        self._threads.shutdown(cancel_futures=True)

    def start_early(self, count: int) -> None:
        """Have so many import cocopp now, while this process does something else."""
        for _ in range(min(count, self.jobs)):
            self.submit(driver.warm_up)

    def submit(self, function: Callable[..., Reply], *arguments: object) -> Future[Reply]:
        return self._threads.submit(self._call, function, *arguments)

    def _call(self, function: Callable[..., Reply], *arguments: object) -> Reply:
        process = self._idle.get()
        try:
            reply: Reply | Failure = process.call(driver.call, self._scratch, function, *arguments)
        finally:
            self._idle.put(process)
        if isinstance(reply, Failure):
            error = ReportError(f"a worker of the report failed: {reply.summary}")
            error.add_note(reply.details)
            raise error
        return reply
