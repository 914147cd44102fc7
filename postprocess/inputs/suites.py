"""Any suite as the model describes it. On a user's problems the errors become relative."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...experiments.problems.catalogue import BEDS, load_bed
from ...experiments.problems.coco_suites import COCO_SUITES
from ..model import Algorithm, Floats, Group, Scale, Suite, Trial
from .bbob import coco_suite, table_targets, targets_from

# A typical first value has the error 1, so that target would be a coin's toss.
_RELATIVE_TARGETS = targets_from(-0.2)


def in_order(algorithms: list[Algorithm]) -> list[str]:
    """Their suites: COCO's, the test beds, then users' own with the latest first."""
    latest = sorted(algorithms, key=lambda a: a.provenance.started if a.provenance else "")[::-1]
    present = [algorithm.suite for algorithm in latest]
    return [suite for suite in dict.fromkeys([*COCO_SUITES, *BEDS, *present]) if suite in present]


def describe_suite(algorithms: list[Algorithm], notes: list[str]) -> tuple[Suite, list[Algorithm]]:
    """The suite that they share, and the algorithms with their errors on its scale."""
    name = algorithms[0].suite
    if name in COCO_SUITES:
        return coco_suite(name), algorithms
    if name in BEDS:
        bed = load_bed(name)
        names = {function: bed.names.get(function, "") for function in bed.dimensions}
        is_whole = all(len(dimensions) == 1 for dimensions in bed.dimensions.values())
        return _suite(name, names, targets_from(bed.easiest_exponent), is_whole), algorithms
    return _relative(algorithms, notes)


def _suite(name: str, names: dict[int, str], targets: Floats, is_whole: bool) -> Suite:
    groups = {"all": Group("All functions", list(names))}
    return Suite(name, names, groups, targets, table_targets(targets), is_whole=is_whole)


def _relative(algorithms: list[Algorithm], notes: list[str]) -> tuple[Suite, list[Algorithm]]:
    assert algorithms[0].provenance
    problems = dict(enumerate(algorithms[0].provenance.problems, start=1))
    trials: dict[int, list[Trial]] = defaultdict(list)
    for algorithm in algorithms:
        for problem, own in algorithm.trials.items():
            trials[problem.function] += own
    scales, origins = {}, {}
    for function, own in sorted(trials.items()):
        name, optimum = problems[function]
        # So far an error is the value less the optimum, or the value itself.
        origin, unit = _origin_and_unit(own, optimum is not None)
        lowest = (optimum or 0) + origin
        if optimum is not None and origin < -unit * _RELATIVE_TARGETS[-1]:
            notes.append(
                f"A run on {name} reached {lowest:.10g}, below its optimum of {optimum:.10g}. "
                "The targets use the lower value."
            )
        origins[function] = origin
        scales[function] = Scale(lowest, unit, is_optimum=optimum is not None and origin == 0)

    def rescaled(trial: Trial, function: int) -> Trial:
        with np.errstate(over="ignore"):
            return replace(
                trial, hits=(trial.hits - (0, origins[function])) / (1, scales[function].unit)
            )

    names = {function: name for function, (name, _) in problems.items()}
    suite = replace(_suite(algorithms[0].suite, names, _RELATIVE_TARGETS, True), scales=scales)
    return suite, [
        replace(a, trials={p: [rescaled(t, p.function) for t in a.trials[p]] for p in a.trials})
        for a in algorithms
    ]


def _origin_and_unit(trials: list[Trial], has_optimum: bool) -> tuple[float, float]:
    """The lowest error, and how far the median of the runs' first errors lies above it."""
    logs = [log for trial in trials if len(log := trial.hits[np.isfinite(trial.hits[:, 1]), 1])]
    origin = float(min([log[-1] for log in logs] + [0] * has_optimum, default=0))
    # A solver that starts on the optimum says nothing of the problem's scale.
    firsts = sorted(float(log[0]) - origin for log in logs if log[0] > origin)
    return origin, min(firsts[(len(firsts) - 1) // 2], np.finfo(float).max) if firsts else 1
