"""Running tasks on this machine's cores."""

import itertools
import operator
import queue
from collections.abc import Iterator
from concurrent.futures import Future

from ..planning.task import Task
from ..processes.pool import WorkerPool
from .run_worker import OutcomeStream, RunWorker, TaskOutcome


def run_locally(tasks: Iterator[Task], jobs: int) -> OutcomeStream:
    """Do the tasks in `jobs` workers, and yield each outcome. Closing this ends the workers."""
    pending: dict[Future[TaskOutcome], Task] = {}
    finished: queue.SimpleQueue[Future[TaskOutcome]] = queue.SimpleQueue()
    with WorkerPool(RunWorker, jobs) as pool:
        while True:
            # Each worker is at most one run ahead, so that few finished runs wait to be stored.
            for task in itertools.islice(tasks, 2 * jobs - len(pending)):
                future = pool.submit(operator.methodcaller("run", task))
                pending[future] = task
                future.add_done_callback(finished.put)
            if not pending:
                return
            future = finished.get()
            yield pending.pop(future), future.result()
