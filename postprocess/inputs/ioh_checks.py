"""Check that the values in ioh's logs are errors on COCO's functions, and warn where they are not.

ioh logs a user's own function under any name that it is given, and it logs no boundary penalty.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ...experiments.problems.catalogue import coco_suites
from ..model import Floats, ProblemKey, Trial
from ..wording import count, ranges
from .batches import group
from .files import DamagedFile, Notes, read_text
from .logs import Entry, ListedRun

_BOUND = 5
# ioh adds the boundary penalty of these functions only after it has logged raw_y.
_PENALISED = (4, 16, 17, 18, 23)
# cocoex ends its process on a rotation in more than 54-D. Past 40-D its f13 is not ioh's.
_LARGEST_DIMENSION = dict.fromkeys(range(1, 25), 54) | {13: 40}
# These have no rotation.
_LARGEST_DIMENSION |= dict.fromkeys((1, 2, 3, 4, 5, 8, 20), 1000)
_LARGEST_INSTANCE = 100_000
# ioh rounds a coordinate to six decimals at worst.
_ROUNDING = 1e-6


def with_suites(entries: list[Entry], notes: Notes) -> Iterator[Entry]:
    """Give the entries that name no suite the one whose values they have, or else bbob."""
    for folder, logged in group(entries, lambda entry: entry.index_file.parent).items():
        fits = [_fits(entry, entry.suite or "bbob") for entry in logged]
        fits_boxed = [False in fits and not e.suite and _fits(e, "bbob-boxed") for e in logged]
        # Seven functions are the same in both suites, so they go with the rest of their folder.
        verdicts = set(zip(fits, fits_boxed, strict=True))
        folder_is_boxed = (False, True) in verdicts and (True, False) not in verdicts
        for entry, fit, fit_boxed in zip(logged, fits, fits_boxed, strict=True):
            if (fit_boxed and not fit) or (folder_is_boxed and fit_boxed is not False):
                yield replace(entry, suite="bbob-boxed")
                continue
            if fit is False:
                function, dimension = entry.problem
                notes.warn(
                    entry.index_file,
                    f"in {dimension}-D its best values are not those of COCO's f{function} at the "
                    "same points. If it is another function under that name, its results are wrong",
                )
            yield replace(entry, suite=entry.suite or "bbob")
        if unchecked := {
            entry.problem.function
            for entry in logged
            if not entry.suite and not all(_is_safe(entry, "bbob", run) for run in entry.runs)
        }:
            notes.warn(
                folder,
                f"the logs of {ranges(unchecked, 'f')} name no suite and are taken on trust: "
                "not all their dimensions and instances can be checked against COCO's functions",
            )


def _fits(entry: Entry, suite: str) -> bool | None:
    """Return whether the runs' best points give the logged errors on `suite`; None if unknown."""
    fits = None
    for run in entry.runs:
        x, logged = np.array(run.best_x), run.best[0, 1]
        lacks_penalty = _has_penalty(suite, entry.problem) and _is_outside(run)
        if lacks_penalty or not (_is_safe(entry, suite, run) and np.isfinite([*x, logged]).all()):
            continue
        with _error_function(suite, entry.problem, run.instance) as error_at:
            error = error_at(x)
            gap = abs(logged - error) - 1e-6 * abs(logged) - 1e-9
            # The point may have been rounded, so allow for what that can change.
            steps = (sign * step for step in _ROUNDING * np.eye(len(x)) for sign in (1, -1))
            if gap > 0 and gap > sum(abs(error_at(x + step) - error) for step in steps):
                return False
        fits = True
    return fits


def _is_safe(entry: Entry, suite: str, run: ListedRun) -> bool:
    """Whether cocoex can evaluate the run's best point. On bad input it would end the process."""
    function, dimension = entry.problem
    return (
        2 <= dimension == len(run.best_x) <= _LARGEST_DIMENSION[function]
        and (suite == "bbob" or dimension in coco_suites()[suite].dimensions[function])
        and (0 if suite == "bbob" else 1) <= run.instance <= _LARGEST_INSTANCE
    )


@contextmanager
def _error_function(
    suite: str, problem: ProblemKey, instance: int
) -> Iterator[Callable[[Floats], float]]:
    """Yield a function that returns COCO's error at a point, without logging it."""
    import cocoex  # Other data have no use for it.

    bare = cocoex.BareProblem("bbob", *problem, instance)
    if suite == "bbob":
        yield lambda x: bare(x) - bare.best_value()
        return
    # bbob-boxed moves the optimum and keeps its value. The suite must outlive its problem.
    only = f"function_indices: {problem.function} dimensions: {problem.dimension}"
    owner = cocoex.Suite(suite, f"instances: {instance}", only)
    boxed = owner.get_problem(0)
    try:
        yield lambda x: boxed(x.clip(-_BOUND, _BOUND)) - bare.best_value()
    finally:
        boxed.free()


def warn_of_penalties(name: str, entries: list[Entry], notes: Notes) -> str:
    """Warn if an algorithm's errors may lack a penalty. Return a remark on what was assumed."""
    leaves_box = any(_is_outside(run) for entry in entries for run in entry.runs)
    too_low, unknown = set(), set()
    for entry in entries:
        if _has_penalty(entry.suite, entry.problem):
            outside = any(map(_is_outside, entry.runs)) or _has_position_outside(entry)
            if outside or (outside is None and leaves_box):
                too_low.add(entry.problem.function)
            elif outside is None:
                unknown.add(entry.problem.function)
    box = f"[-{_BOUND}, {_BOUND}]"
    if too_low:
        notes.append(
            f"{name} evaluated points outside {box}, where ioh logs no boundary penalty. So its "
            f"errors and run times on {ranges(too_low, 'f')} may be too low."
        )
    assumed = f"Run times on {ranges(unknown, 'f')} assume that the runs stayed within {box}."
    return assumed if unknown else ""


def warn_of_rounding(name: str, trials: Mapping[ProblemKey, list[Trial]], notes: Notes) -> None:
    """Warn of lines that show the final target itself, for they may have just missed it."""
    if unsure := [
        problem.function
        for problem, runs in trials.items()
        for trial in runs
        if np.isclose(trial.hits[:, 1], 1e-8, rtol=1e-12, atol=0).any()
    ]:
        notes.append(
            f"In {count(len(unsure), 'run')} of {name}, on {ranges(set(unsure), 'f')}, ioh rounded "
            "an error to 1e-8. That counts as the final target, which may have come a little later."
        )


def _has_penalty(suite: str, problem: ProblemKey) -> bool:
    return suite == "bbob-boxed" or problem.function in _PENALISED


def _is_outside(run: ListedRun) -> bool:
    return any(abs(coordinate) > _BOUND for coordinate in run.best_x)


def _has_position_outside(entry: Entry) -> bool | None:
    """Return whether a logged point lies outside the box; None if the file logs no points."""
    dimension = entry.problem.dimension
    try:
        names, *lines, _ = read_text(entry.data_file).split("\n")
        if not (lines and names.endswith(f" x{dimension - 1}")):
            return None
        positions = np.loadtxt(lines, usecols=range(-dimension, 0), comments="evaluations")
    except (DamagedFile, ValueError):  # Reading the runs says what is wrong with it.
        return None
    return bool((np.abs(positions) > _BOUND).any())
