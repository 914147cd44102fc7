"""An evaluated point, as scatter search and path relinking pass it around."""

from collections.abc import Iterable
from typing import NamedTuple

from ..core.arrays import Floats
from ..core.base import Steps


class Solution(NamedTuple):
    """Its point is never changed in place."""

    point: Floats
    value: float


def ranked(solutions: Iterable[Solution]) -> list[Solution]:
    """Best first. Equal values keep their order."""
    return sorted(solutions, key=lambda solution: solution.value)


def best_of(points: Floats) -> Steps[Solution]:
    """Evaluate a batch and return the first of its best points."""
    values = yield points
    best = values.argmin()
    return Solution(points[best].copy(), float(values[best]))
