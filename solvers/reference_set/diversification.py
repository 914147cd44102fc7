"""Diverse points for scatter search.

Duarte, Martí, Glover and Gortazar, "Hybrid scatter tabu search for unconstrained global
optimization", 2009, §2 and §2.1.
"""

import numpy as np

from ..core.arrays import Floats, Indices
from ..core.box import Box
from ..core.jit import jit

# In one variable, or on a coarse grid, the box may not hold enough points that are far apart.
_ATTEMPTS_PER_POINT = 10


class FrequencyMemory:
    """A sampler that draws each variable from a sub-range, preferring those seldom chosen."""

    def __init__(self, box: Box, rng: np.random.Generator, sub_ranges: int) -> None:
        self._box, self._rng = box, rng
        # freq(i, j), counted from 1 so that its inverse exists.
        self.frequencies = np.ones((box.dimension, sub_ranges))

    def diverse_points(self, count: int, threshold: float) -> Floats:
        """Return points over `threshold` apart in the unit cube (Figure 1, steps 2 and 3)."""
        points, filled = np.empty((count, self._box.dimension)), 0
        for attempt in range(_ATTEMPTS_PER_POINT + 1):
            draws = self._rng.random((count - filled, self._box.dimension, 2))
            required = threshold if attempt < _ATTEMPTS_PER_POINT else -1.0
            filled = _construct(points, filled, self.frequencies, draws, required)
            if filled == count:
                break
        return self._box.from_unit(points)


def most_diverse(box: Box, candidates: Floats, selected: Floats, count: int) -> Indices:
    """Return the rows of the `count` candidates that best complement `selected`: the D2 method."""
    points = box.to_unit(np.concatenate([candidates, selected]))
    return _unselect(points, len(candidates), count)


@jit
def _distance(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(a)):
        total += (a[j] - b[j]) ** 2
    return float(np.sqrt(total))


@jit
def _construct(
    points: Floats, filled: int, frequencies: Floats, draws: Floats, threshold: float
) -> int:
    """Try one point per row of uniform `draws`, and return how many rows are filled then."""
    dimension, sub_ranges = frequencies.shape
    for draw in draws:
        for i in range(dimension):
            cumulative = np.cumsum(1.0 / frequencies[i])
            j = np.searchsorted(cumulative, draw[i, 0] * cumulative[-1])
            frequencies[i, j] += 1
            points[filled, i] = (j + draw[i, 1]) / sub_ranges
        is_far = True
        for other in range(filled):
            is_far &= _distance(points[filled], points[other]) > threshold
        filled += is_far
    return filled


@jit
def _unselect(points: Floats, candidates: int, count: int) -> Indices:
    """Drop the candidate with the least d(x, Sel), a sum of distances, until `count` are left."""
    sums = np.zeros(candidates)
    for i in range(candidates):
        for point in points:
            sums[i] += _distance(points[i], point)
    for _ in range(candidates - count):
        dropped = sums.argmin()
        sums[dropped] = np.inf
        for i in range(candidates):
            sums[i] -= _distance(points[i], points[dropped])
    return np.flatnonzero(sums < np.inf)
