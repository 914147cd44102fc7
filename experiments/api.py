"""What `bbobkit run` does, as a function."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..solvers.core.errors import BbobkitError, InputError
from .execution.debugging import debug_runs
from .execution.job import Result
from .execution.runner import checked_folder, execute
from .execution.summary import describe_failures, summarise
from .planning.code_versions import History
from .planning.plan import plan_experiments
from .problems.problem import Problem
from .processes.progress import Progress
from .processes.worker import TIMEOUT
from .vocabulary.files import PathLike
from .vocabulary.naming import DEFAULT_BUDGET, DEFAULT_SEED, DEFAULT_SUITE
from .vocabulary.parsing import Ids, parse_amount


class FailedRunsError(BbobkitError):
    """Some runs failed. All others are stored, in the experiments' `folders`."""

    def __init__(self, message: str, folders: Sequence[Path] = ()) -> None:
        super().__init__(message)
        self.folders = list(folders)


def run(
    solvers: object,
    *,
    suite: str | Problem | Sequence[Problem] = DEFAULT_SUITE,
    dimensions: Ids | None = None,
    functions: Ids | None = None,
    instances: Ids | None = None,
    year: int | str | None = None,
    budget: float | str = DEFAULT_BUDGET,
    seed: int | str = DEFAULT_SEED,
    options: Mapping[str, object] | None = None,
    out: PathLike = "exdata",
    name: str | None = None,
    label: str | None = None,
    jobs: int | str | None = None,
    scheduler: str | None = None,
    timeout: float | str | None = None,
    progress: bool = True,
    debug: bool = False,
) -> list[Path]:
    """Benchmark solvers and return the folders of their experiments, ready for `report`.

    `solvers` is one or a list of: a name, `file.py:Name`, `package.module:Name`, a `Solver`
    subclass or a plain function. `suite` is a name, `file.py:problems`, or a list of `Problem`.
    `year` stands for COCO's instances of that year. `budget` is in evaluations per dimension.
    A list of values in `options` gives one experiment per combination. `label` is free text for
    the report's legends. Runs that are stored already are not repeated.

    `debug` runs in this process, one run at a time, stores nothing and lets errors through.

    Raises `InputError` before anything is written, and `FailedRunsError` after all other runs.
    """
    if debug and (scheduler is not None or timeout is not None):
        raise InputError("--debug runs in this process, without --scheduler or --timeout")
    history = None
    if not debug:
        seconds = None if timeout is None else parse_amount(TIMEOUT, timeout)
        history = History(checked_folder(out), seconds)
    plans = plan_experiments(
        solvers,
        suite=suite,
        dimensions=dimensions,
        functions=functions,
        instances=instances,
        year=year,
        budget=budget,
        seed=seed,
        options=options,
        name=name,
        label=label,
        in_process=debug,
        history=history,
    )
    shown = Progress(progress)
    if history is None:
        debug_runs(plans, shown)
        return []
    for note in history.notes:
        shown.note(note)
    results = execute(plans, out, shown, jobs=jobs, scheduler=scheduler, timeout=timeout)
    if progress:
        print("\n\n".join(map(summarise, results)), flush=True)
    require_success(results)
    return [result.path for result in results]


def require_success(results: Sequence[Result]) -> None:
    if failures := describe_failures(results):
        raise FailedRunsError(failures, [result.path for result in results])
