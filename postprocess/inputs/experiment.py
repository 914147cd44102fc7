"""Read one of bbobkit's own experiments: its logs, its failures, its settings and its cost."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ...experiments.planning.parsing import format_value
from ...experiments.planning.settings import RunKey
from ...experiments.storage.records import FAILURES_FOLDER, RECORD_FILE, RunRecord
from ...experiments.storage.store import Experiment, Survey
from ..model import Algorithm, Effort, Problem, Provenance, Trial
from ..wording import count, number
from . import coco
from .files import Notes
from .logs import Listed


def read_experiment(experiment: Experiment, name: str, notes: Notes) -> Algorithm:
    survey = experiment.survey()
    # Checksums that all fail say more of the way that the files came than of their content.
    logged = survey.records or survey.damaged
    trials: dict[Problem, list[Trial]] = defaultdict(list)
    for key in sorted([*logged, *survey.failed]):
        if key in survey.failed:
            found = [Trial.failed(key.instance, experiment.settings.evaluations(key.dimension))]
        elif record := survey.records.get(key):
            found = _read_verified(experiment, record, notes)
        else:
            found = list(_read_unverified(experiment, key, notes))
        if found:
            trials[Problem(key.function, key.dimension)] += found
    provenance = _describe(experiment, survey.records, {problem.dimension for problem in trials})
    suite = experiment.settings.suite
    notes += _shortfalls(name, survey)
    return Algorithm(name, suite, notes.origin, dict(trials), provenance=provenance)


def _read_verified(experiment: Experiment, record: RunRecord, notes: Notes) -> list[Trial]:
    """The record knows all that the `.info` file does."""
    name = next(name for name in record.checksums if name.endswith(".dat"))
    dat = Path(f"{experiment.path}/{record.key}/{name}")
    return coco.read_trials(dat, [Listed(record.instance, record.evaluations)], RECORD_FILE, notes)


def _read_unverified(experiment: Experiment, key: RunKey, notes: Notes) -> Iterator[Trial]:
    folder = experiment.run_folder(key)
    for entry in coco.read_index(folder / f"bbobexp_f{key.function}.info", notes):
        if entry.problem != (key.function, key.dimension):
            notes.warn(
                entry.index_file, "it is of another problem than its folder, so it was skipped"
            )
        elif entry.runs:
            yield from coco.read_trials(entry.data_file, entry.runs, entry.index_file.name, notes)


def _shortfalls(name: str, survey: Survey) -> Iterator[str]:
    total = len(survey.records) + len(survey.damaged) + len(survey.failed) + len(survey.missing)
    lacking = {"missing": len(survey.missing), "damaged": len(survey.damaged)}
    if survey.damaged and not survey.records:
        del lacking["damaged"]
        yield (
            f"{name} was read as plain COCO data: none of its runs passes its checksums, "
            "as happens when line ends are converted."
        )
    if 0 < (absent := sum(lacking.values())) < total:
        causes = ", ".join(f"{runs:,} {cause}" for cause, runs in lacking.items() if runs)
        yield (
            f"{name} is unfinished: it has {total - absent:,} of {count(total, 'run')} "
            f"({causes}). Run its command again to complete it."
        )
    if lacking.get("damaged"):
        first = survey.damaged[min(survey.damaged)]
        yield f"{name}: damaged runs were left out. The first: {first}"
    if survey.failed:
        yield (
            f"{name}: {len(survey.failed):,} of {count(total, 'run')} failed. Such a run counts as "
            f"one that spent its budget and reached no target. The tracebacks are in its "
            f"{FAILURES_FOLDER}/ folder, and its command retries them."
        )


def _describe(
    experiment: Experiment, records: Mapping[RunKey, RunRecord], dimensions: Iterable[int]
) -> Provenance:
    settings = experiment.settings
    shown = {
        "solver": settings.solver,
        "budget": number(settings.budget) + ("" if settings.budget_is_total else "·D"),
        "seed": str(settings.seed),
        **({"source hash": settings.source_hash} if settings.source_hash else {}),
    }
    options = {name: format_value(value) for name, value in settings.options.items()}

    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for invocation in experiment.manifest.invocations:
        for package, version in invocation.versions.items():
            versions[package][version] = None

    by_dimension = defaultdict(list)
    for key in sorted(records):
        by_dimension[key.dimension].append(records[key])
    return Provenance(
        budgets={d: settings.budget / (d if settings.budget_is_total else 1) for d in dimensions},
        command=experiment.command(),
        settings=shown,
        options=options,
        versions={package: " and ".join(used) for package, used in versions.items()},
        effort={dimension: _effort(runs) for dimension, runs in by_dimension.items()},
    )


def _effort(runs: list[RunRecord]) -> Effort:
    restarts: Counter[str] = Counter()
    for run in runs:
        restarts.update(run.restarts)
    return Effort(
        runs=len(runs),
        evaluations=sum(run.evaluations for run in runs),
        seconds=sum(run.seconds for run in runs),
        restarts=dict(restarts.most_common()),
    )
