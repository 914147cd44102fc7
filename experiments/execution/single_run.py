"""One run of one solver on one problem. This is what a worker process does."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...solvers.core.arrays import Floats
from ...solvers.core.driver import drive
from ...solvers.routines.callback_adapter import Objective
from ...solvers.routines.function_solver import as_solver_class
from ..planning.settings import RunKey, Settings
from ..problems.catalogue import load_suite
from ..storage.records import RunRecord, checksum
from ..user_code.solver_code import SolverCode, seed_global_generators

_WARM_UP_EVALUATIONS = 300


@dataclass(frozen=True)
class Task:
    experiment: str
    settings: Settings
    code: SolverCode
    key: RunKey
    timeout: float | None = None


@dataclass(frozen=True)
class FinishedRun:
    record: RunRecord
    files: Mapping[str, bytes]


def prepare(task: Task) -> None:
    """Import and compile, so that no run's time or timeout includes that."""
    load_suite(task.settings.suite).prepare()
    # A user's solver may be slow or faulty, so a stand-in warms up what it shares with ours.
    kind = task.code.load() if task.code.source_hash is None else as_solver_class(_stand_in)
    solver = kind([-1, -1], [1, 1], _WARM_UP_EVALUATIONS, 0)
    drive(solver, lambda x: math.hypot(x[0] + x[1], x[1] - 0.3))
    # Last, so that a user's module cannot take the place of one that the libraries import.
    task.code.load()


def _stand_in(f: Objective, lower: Floats, upper: Floats, budget: int, rng: object) -> None:
    f(lower)
    f([lower, upper])


def perform(task: Task, scratch: Path) -> FinishedRun:
    """Run until the final target or the budget."""
    settings, key = task.settings, task.key
    seed, budget = settings.run_seed(key), settings.evaluations(key.dimension)
    suite = load_suite(settings.suite)
    seed_global_generators(seed)
    with suite.open(key, task.experiment, scratch) as problem:
        solver = task.code.load()(problem.lower, problem.upper, budget, seed, **settings.options)
        start = time.perf_counter()
        drive(solver, problem.objective, problem.reached, problem.on_restart)
        seconds = time.perf_counter() - start
    log = problem.log(solver.evaluations, solver.best_f)
    record = RunRecord(
        *key,
        seed=seed,
        evaluations=solver.evaluations,
        seconds=seconds,
        best_value=solver.best_f,
        error=log.error,
        solved=log.solved,
        restarts=solver.restart_reasons,
        clipped=solver.clipped,
        checksums={name: checksum(content) for name, content in log.files.items()},
        trace=list(log.trace),
    )
    return FinishedRun(record, log.files)
