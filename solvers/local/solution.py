"""Helpers that evaluate and rank solutions."""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Solution


def ranked(solutions: Iterable[Solution]) -> list[Solution]:
    """Return the solutions, best first. Equal values keep their order."""
    return sorted(solutions, key=lambda solution: solution.value)


def first_values(points: Floats, start: Solution | None) -> Steps[Floats]:
    """Evaluate a population of two or more, after putting a known start in its first row."""
    values = np.empty(len(points))
    if start is not None:
        points[0], values[0] = start
    unknown = slice(0 if start is None else 1, None)
    values[unknown] = yield points[unknown]
    return values


def best_of(points: Floats) -> Steps[Solution]:
    """Evaluate a batch and return the first of its best points."""
    values = yield points
    best = values.argmin()
    return Solution(points[best].copy(), float(values[best]))
