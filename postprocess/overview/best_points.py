"""The best point that any run has found on each problem."""

import math
from typing import NamedTuple

from ..model import Algorithm, ProblemKey, RunFacts, Scope


class BestPoint(NamedTuple):
    """The run that reached the lowest value on a problem. Its `facts` hold the point."""

    problem: ProblemKey
    algorithm: Algorithm
    instance: int
    facts: RunFacts


def best_points(algorithms: list[Algorithm], scope: Scope) -> list[BestPoint]:
    """Return the best point of each problem, from all runs at their full budgets.

    Between runs with the same value, one whose point was stored is preferred.
    """
    found = [
        BestPoint(problem, algorithm, trial.instance, trial.facts)
        for algorithm in algorithms
        for problem in algorithm.problems(scope)
        for trial in algorithm.trials[problem]
        if trial.facts and trial.facts.best_value < math.inf
    ]
    best: dict[ProblemKey, BestPoint] = {}
    for point in sorted(found, key=lambda p: (p.problem, p.facts.best_value, not p.facts.best_x)):
        best.setdefault(point.problem, point)
    return list(best.values())
