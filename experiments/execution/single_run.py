"""One run of one solver on one problem. This is what a worker process does."""

import contextlib
import importlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ...solvers import Solver
from ...solvers.core.arrays import Floats
from ...solvers.core.callback_adapter import Objective
from ...solvers.core.driver import drive
from ...solvers.core.function_solver import as_solver_class
from ..planning.settings import RunKey, Settings
from ..problems.suites import COCO_SUITES, load_bed
from ..storage.records import RunRecord, checksum, next_checkpoint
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
    files: dict[str, bytes] = field(default_factory=dict)


def prepare(task: Task) -> None:
    """Import and compile, so that no run's time or timeout includes that."""
    kind = task.code.load()
    if task.settings.suite in COCO_SUITES:
        importlib.import_module("..problems.observer", __package__)
    # A user's solver may be slow or faulty, so a stand-in warms up what it shares with ours.
    if task.code.source_hash is not None:
        kind = as_solver_class(_stand_in)
    solver = kind([-1, -1], [1, 1], _WARM_UP_EVALUATIONS, 0)
    drive(solver, lambda x: math.hypot(x[0] + x[1], x[1] - 0.3))


def _stand_in(f: Objective, lower: Floats, upper: Floats, budget: int, rng: object) -> None:
    f(lower)
    f([lower, upper])


def perform(task: Task, scratch: Path) -> FinishedRun:
    """Run until the final target or the budget."""
    seed = task.settings.run_seed(task.key)
    seed_global_generators(seed)
    run = _on_coco if task.settings.suite in COCO_SUITES else _on_test_bed
    return run(task, seed, scratch)


def _on_coco(task: Task, seed: int, scratch: Path) -> FinishedRun:
    # The commands that only read experiments have no use for cocoex.
    from ..problems import observer as coco

    with coco.observed_problem(task.settings.suite, task.key, task.experiment, scratch) as problem:
        solver, start = _make_solver(task, seed, problem.lower, problem.upper), time.perf_counter()
        drive(
            solver, problem.objective, lambda _: problem.final_target_hit(), problem.signal_restart
        )
        seconds, solved = time.perf_counter() - start, problem.final_target_hit()
    files, error = coco.collect_logs(scratch, task.key, solver.evaluations)
    return FinishedRun(_record(task, seed, solver, seconds, error, solved, files, []), files)


def _on_test_bed(task: Task, seed: int, scratch: Path) -> FinishedRun:
    bed = load_bed(task.settings.suite)
    target = -math.inf if bed.final_target is None else bed.final_target
    trace: dict[int, float] = {}
    with contextlib.chdir(scratch) if bed.writes_files else contextlib.nullcontext():
        problem = bed.build(*task.key)
        objective, count = _counted(problem.objective)

        def reached(best: float) -> bool:
            error = best - problem.optimum
            if not math.isnan(error):
                trace[next_checkpoint(count())] = error
            return error <= target

        solver, start = _make_solver(task, seed, problem.lower, problem.upper), time.perf_counter()
        drive(solver, objective, reached)
        seconds = time.perf_counter() - start
    error = float(solver.best_f - problem.optimum)
    solved = error <= max(target, 1e-8)
    return FinishedRun(_record(task, seed, solver, seconds, error, solved, {}, list(trace.items())))


def _counted(
    objective: Callable[[Floats], float],
) -> tuple[Callable[[Floats], float], Callable[[], int]]:
    calls = 0

    def counting(x: Floats) -> float:
        nonlocal calls
        calls += 1
        return objective(x)

    return counting, lambda: calls


def _make_solver(task: Task, seed: int, lower: Floats, upper: Floats) -> Solver:
    budget = task.settings.evaluations(task.key.dimension)
    return task.code.load()(lower, upper, budget, seed, **task.settings.options)


def _record(
    task: Task,
    seed: int,
    solver: Solver,
    seconds: float,
    error: float,
    solved: bool,
    files: dict[str, bytes],
    trace: list[tuple[int, float]],
) -> RunRecord:
    return RunRecord(
        *task.key,
        seed=seed,
        evaluations=solver.evaluations,
        seconds=seconds,
        best_value=solver.best_f,
        error=error,
        solved=bool(solved),
        restarts=solver.restart_reasons,
        clipped=solver.clipped,
        checksums={name: checksum(content) for name, content in files.items()},
        trace=[[evaluations, float(value)] for evaluations, value in trace],
    )
