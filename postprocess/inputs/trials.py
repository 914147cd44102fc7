"""Put the entries of one algorithm together into its trials."""

from collections import defaultdict
from pathlib import Path

from ...experiments.problems.catalogue import describe_suite
from ..model import Algorithm, Ending, ProblemKey, Trial
from ..wording import count, ranges
from . import coco, ioh, ioh_checks
from .batches import group
from .files import Notes
from .logs import Entry


def assemble(entries: list[Entry], name: str, notes: Notes) -> Algorithm:
    """Read the data files of `entries` into one algorithm, skipping files that are copies."""
    trials: dict[ProblemKey, list[Trial]] = defaultdict(list)
    originals: dict[object, Path] = {}
    for file, of_file in group(entries, lambda entry: entry.data_file).items():
        if found := _read(file, of_file, notes):
            problem = of_file[0].problem
            content = problem, *((t.instance, t.evaluations, t.hits.tobytes()) for t in found)
            if (original := originals.setdefault(content, file)) == file:
                trials[problem] += found
            else:
                notes.warn(file, f"it is a copy of {notes.shown(original)}, so it was skipped")
    for of_problem in trials.values():
        of_problem.sort(key=lambda trial: trial.instance)
    notes += _broken_off(name, trials)
    first = entries[0]
    # IOHprofiler's repetitions of an instance are independent runs.
    restarts = coco.is_index(first.index_file.name) and coco.restarts_are_trials(trials)
    if from_ioh := [entry for entry in entries if ioh.is_index(entry.index_file.name)]:
        label = "" if first.algorithm == name else ioh.label_of(first)
        ioh_checks.warn_of_rounding(name, trials, notes)
        remark = ioh_checks.warn_of_penalties(name, from_ioh, notes)
    else:
        label, remark = "", "" if first.algorithm in name else f"Logged as {first.algorithm}."
    comment = f"{remark} {first.comment}".strip()
    return Algorithm(name, first.suite, notes.origin, dict(trials), restarts, comment, label=label)


def _read(file: Path, entries: list[Entry], notes: Notes) -> list[Trial]:
    """Read the trials in one data file, in either format, or warn and return none."""
    index_file, runs = entries[0].index_file, [run for entry in entries for run in entry.runs]
    if len({entry.problem for entry in entries}) > 1:
        notes.warn(file, "it is listed under several problems, so its runs were left out")
    elif runs and not file.exists():
        notes.warn(file, f"it is missing, so the runs that {index_file.name} lists were left out")
    elif runs:
        if not coco.is_index(index_file.name):
            return ioh.read_trials(file, runs, index_file.name, notes)
        suite = describe_suite(entries[0].suite)
        return coco.read_trials(file, runs, index_file.name, suite, notes)
    return []


def _broken_off(name: str, trials: dict[ProblemKey, list[Trial]]) -> list[str]:
    """Return a warning about the runs that broke off, if there are any."""
    problems = [p for p in trials for trial in trials[p] if trial.ending is Ending.BROKE_OFF]
    if not problems:
        return []
    functions = ranges({problem.function for problem in problems}, "f")
    dimensions = ", ".join(f"{d}-D" for d in sorted({problem.dimension for problem in problems}))
    return [
        f"{name} is unfinished: {count(len(problems), 'run')} broke off ({functions} in "
        f"{dimensions}). As in cocopp, such a run counts with what it had reached."
    ]
