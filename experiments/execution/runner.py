"""Doing the runs that plans want and that are not stored yet."""

import contextlib
import functools
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...solvers.core.errors import InputError
from ...solvers.core.options import Rule
from ..planning.parsing import parse_amount
from ..planning.plan import MOST_RUNS, Plan
from ..planning.settings import RunKey
from ..storage.records import RECORD_FILE, RunRecord
from ..storage.store import Experiment, PathLike, is_experiment
from ..storage.versions import package_versions, version_differences
from ..storage.writer import Writer, existing_experiment
from . import cluster
from .local import available_cores, run_locally
from .run_progress import Progress
from .single_run import Task
from .worker_handle import TIMEOUT, Outcome
from .worker_main import Failure

JOBS = Rule("jobs", int, minimum=1, maximum=1024)
# A new experiment starts with so many runs from all over its plan. If they all fail, it stops.
PROBES = 8
_MOST_NOTES = 5

Executor = Callable[[Iterator[Task]], Generator[tuple[Task, Outcome], None, None]]


@dataclass
class Result:
    """The state of a plan's runs."""

    plan: Plan
    path: Path
    records: dict[RunKey, RunRecord] = field(default_factory=dict)
    # In one line, what went wrong in this command.
    failures: dict[RunKey, str] = field(default_factory=dict)
    # How many of the records were stored before this command.
    reused: int = 0
    stopped_early: bool = False


@dataclass
class _Job:
    result: Result
    experiment: Experiment | None
    # In the order of running.
    wanted: list[RunKey]
    probes: frozenset[RunKey]


def execute(
    plans: Sequence[Plan],
    out: PathLike,
    progress: Progress,
    *,
    jobs: int | str | None = None,
    scheduler: str | None = None,
    timeout: float | str | None = None,
) -> list[Result]:
    """One result per plan. A run that fails does not raise; a full disk or a lost cluster does."""
    workers = available_cores() if jobs is None else int(parse_amount(JOBS, jobs))
    seconds = None if timeout is None else parse_amount(TIMEOUT, timeout)
    folder = _checked_folder(out)
    known = [existing_experiment(folder / plan.name, plan.settings) for plan in plans]
    work = [_job(plan, folder, old, progress) for plan, old in zip(plans, known, strict=True)]
    unfinished = [job for job in work if job.wanted or _extends_manifest(job)]
    if unfinished:
        with _executor(workers, scheduler, progress) as executor, Writer(folder) as writer:
            for job in unfinished:
                plan = job.result.plan
                job.experiment = writer.register(job.result.path, plan.settings, plan.invocation())
            _perform(unfinished, executor, writer, seconds, progress)
    return [job.result for job in work]


def _checked_folder(out: PathLike) -> Path:
    folder = Path(out).expanduser()
    if not str(out).strip() or "\0" in str(out):
        raise InputError(f"{out!r} is not the name of a folder")
    for place in (folder, *folder.absolute().parents):
        if place.exists() and not place.is_dir():
            raise InputError(f"{place} is a file, so {folder} cannot hold experiments")
        if is_experiment(place) and any(place.glob(f"f*_d*_i*/{RECORD_FILE}")):
            raise InputError(f"{place} is an experiment: cocopp would mix another one into it")
    return folder


def _job(plan: Plan, folder: Path, experiment: Experiment | None, progress: Progress) -> _Job:
    result, keys = Result(plan, folder / plan.name), plan.run_keys()
    if experiment:
        if len(experiment.planned().union(keys)) > MOST_RUNS:
            raise InputError(f"{result.path} would pass the limit of {MOST_RUNS:,} runs")
        survey = experiment.survey(keys)
        result.records, result.reused = survey.records, len(survey.records)
        for damage in list(survey.damaged.values())[:_MOST_NOTES]:
            progress.note(f"{damage}. That run is redone.")
        if len(survey.damaged) > _MOST_NOTES:
            progress.note(f"{len(survey.damaged)} damaged runs of {plan.name} are redone in all.")
    # The longest runs first, so that no core idles at the end.
    wanted = [key for key in keys if key not in result.records]
    wanted.sort(key=lambda key: (-key.dimension, key.instance, -key.function))
    if experiment and wanted and result.records:
        stored = experiment.manifest.invocations[-1].versions
        if differences := version_differences(stored, package_versions()):
            progress.note(f"{plan.name} has runs made with {differences}; its manifest lists both.")
    probes: list[RunKey] = []
    if not result.records and len(wanted) > PROBES:
        probes = [wanted[i * (len(wanted) - 1) // (PROBES - 1)] for i in range(PROBES)]
    return _Job(result, experiment, list(dict.fromkeys(probes + wanted)), frozenset(probes))


def _extends_manifest(job: _Job) -> bool:
    return job.experiment is None or not job.experiment.planned().issuperset(job.result.records)


@contextlib.contextmanager
def _executor(jobs: int, scheduler: str | None, progress: Progress) -> Iterator[Executor]:
    if scheduler is None:
        yield functools.partial(run_locally, jobs=jobs)
    else:
        with cluster.connect(scheduler) as client:
            yield lambda tasks: cluster.run_on_cluster(client, tasks, progress.note)


def _perform(
    work: Sequence[_Job],
    executor: Executor,
    writer: Writer,
    timeout: float | None,
    progress: Progress,
) -> None:
    owners: dict[int, _Job] = {}

    def tasks() -> Iterator[Task]:
        for job in work:
            plan = job.result.plan
            for key in job.wanted:
                if job.result.stopped_early:
                    break
                task = Task(plan.name, plan.settings, plan.code, key, timeout)
                owners[id(task)] = job
                yield task

    costs = [_cost(job.result.plan, key) for job in work for key in job.wanted]
    with progress.counting(len(costs), sum(costs)), contextlib.closing(executor(tasks())) as runs:
        for task, outcome in runs:
            job = owners.pop(id(task))
            assert job.experiment
            if isinstance(outcome, Failure):
                _note_failure(job, task, outcome, writer, progress)
            else:
                writer.publish(job.experiment, outcome.record, outcome.files)
                job.result.records[task.key] = outcome.record
            progress.advance(task.experiment, _cost(job.result.plan, task.key))


def _note_failure(
    job: _Job, task: Task, failure: Failure, writer: Writer, progress: Progress
) -> None:
    assert job.experiment
    result = job.result
    report = f"{task.experiment} {task.key} failed: {failure.summary}\n\n{failure.details}"
    file = writer.publish_failure(job.experiment, task.key, report)
    result.failures[task.key] = failure.summary
    if len(result.failures) <= _MOST_NOTES:
        progress.note(f"{task.experiment} {task.key} failed: {failure.summary[:300]} (see {file})")
    if job.probes and not result.records and job.probes <= result.failures.keys():
        result.stopped_early = True


def _cost(plan: Plan, key: RunKey) -> float:
    """A guess at a run's time, for the time left: an evaluation grows with the dimension."""
    return plan.settings.evaluations(key.dimension) * (1 + key.dimension / 10)
