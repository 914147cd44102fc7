"""Measurements that are taken inside a worker process."""

import itertools
import resource
import sys
import time
from pathlib import Path

import greenlet
import numpy as np

from bbobkit.experiments.planning.task import Task
from bbobkit.experiments.problems.observer import observed_problem

_greenlet_seconds = 0.0


def floor_seconds(task: Task, evaluations: int, scratch: Path) -> float:
    """So many evaluations on the task's observed problem, in a bare loop."""
    rng = np.random.default_rng(1)
    with observed_problem(task.suite, task.key, "floor", scratch) as problem:
        points = list(rng.uniform(problem.lower, problem.upper, (1000, task.key.dimension)))
        objective, start = problem.objective, time.perf_counter()
        for point in itertools.islice(itertools.cycle(points), evaluations):
            objective(point)
        return time.perf_counter() - start


def watch_greenlets() -> None:
    """SciPy's local searches run in greenlets, and their evaluations outside them."""
    main, entered = greenlet.getcurrent(), 0.0

    def on_switch(event: str, greenlets: tuple[object, object]) -> None:
        global _greenlet_seconds
        nonlocal entered
        if greenlets[0] is main:
            entered = time.perf_counter()
        else:
            _greenlet_seconds += time.perf_counter() - entered

    greenlet.settrace(on_switch)


def take_greenlet_seconds() -> float:
    """Since the last call."""
    global _greenlet_seconds
    seconds, _greenlet_seconds = _greenlet_seconds, 0.0
    return seconds


def peak_megabytes() -> float:
    if sys.platform == "linux":
        # There, getrusage starts from the peak of the process that started this one.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
