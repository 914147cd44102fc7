"""Running tasks on this machine's cores."""

import os
import queue
import threading
from collections.abc import Generator, Iterator

from .run_worker import Outcome, RunWorker
from .single_run import Task


def available_cores() -> int:
    """The cores that this process may use, which under SLURM are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(tasks: Iterator[Task], jobs: int) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield outcomes as they come. Closing the generator ends every worker."""
    workers = [RunWorker() for _ in range(jobs)]
    outcomes: queue.SimpleQueue[tuple[Task, Outcome] | Exception | None] = queue.SimpleQueue()
    # A worker may be one run ahead of the caller, so that few finished runs wait to be stored.
    allowance, taking = threading.Semaphore(2 * jobs), threading.Lock()

    def feed(worker: RunWorker) -> None:
        try:
            while allowance.acquire():
                with taking:
                    task = next(tasks, None)
                if task is None:
                    break
                outcomes.put((task, worker.run(task)))
        except Exception as error:
            outcomes.put(error)
        outcomes.put(None)

    try:
        for worker in workers:
            threading.Thread(target=feed, args=(worker,), daemon=True).start()
        for _ in workers:
            while (outcome := outcomes.get()) is not None:
                if isinstance(outcome, Exception):
                    raise outcome
                yield outcome
                allowance.release()
    finally:
        for worker in workers:
            worker.close()
        allowance.release(jobs)
