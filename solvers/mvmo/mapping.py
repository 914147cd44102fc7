"""MVMO's archive, and the mutation that maps random numbers through its statistics.

Erlich, Rueda, Wildenhues and Shewarega, "Solving the IEEE-CEC 2014 expensive optimization test
problems by using single-particle MVMO", CEC 2014, sections II-B and II-C. Points are in the unit
cube.
"""

import math

import numpy as np

from ..core.arrays import Floats, Indices
from ..core.jit import jit

# The rows of the statistics: x̄ of eq. 3, −ln v of eq. 4, and d of eq. 14.
MEAN, SHAPE, TRACKER = range(3)
# The uniform numbers that the mutation of one variable takes.
DRAWS = 7
_VARIABLE, _INPUT, _TRACKER_STEP, _SIDE, _SCALING_KIND, _SCALING, _SNAP = range(DRAWS)

_LARGEST_FIRST_TRACKER = 40.0
_SNAP_MARGIN, _SNAP_PROBABILITY = 0.02, 0.2


class Archive:
    """The best points so far, best first, with the mean and the shapes of each variable."""

    def __init__(
        self, capacity: int, first: Floats, value: float, rng: np.random.Generator
    ) -> None:
        self.points = np.tile(first, (capacity, 1))
        self.values = np.full(capacity, math.inf)
        self.values[0] = value
        self.size = 1
        trackers = rng.uniform(0, _LARGEST_FIRST_TRACKER, len(first))
        self.statistics = np.array([first, np.zeros_like(first), trackers])

    def offer(self, point: Floats, value: float) -> None:
        if value < self.values[-1]:
            self.size = min(self.size + 1, len(self.values))
            _insert(self.points, self.values, self.size, point, value, self.statistics)


@jit
def _insert(
    points: Floats, values: Floats, size: int, point: Floats, value: float, statistics: Floats
) -> None:
    """Insert a point by its rank, and update the statistics."""
    rank = size - 1
    while rank > 0 and value < values[rank - 1]:
        values[rank] = values[rank - 1]
        for j in range(len(point)):
            points[rank, j] = points[rank - 1, j]
        rank -= 1
    values[rank] = value
    for j in range(len(point)):
        points[rank, j] = point[j]
    distinct = np.empty(size)
    for j in range(len(point)):
        # Children inherit most variables, so only distinct values count.
        count, total = 0, 0.0
        for i in range(size):
            k = 0
            while k < count and distinct[k] != points[i, j]:
                k += 1
            if k == count:
                distinct[count] = points[i, j]
                total += points[i, j]
                count += 1
        mean, variance = total / count, 0.0
        for k in range(count):
            variance += (distinct[k] - mean) ** 2 / count  # eq. 5
        statistics[MEAN, j] = mean
        if variance > 0:
            statistics[SHAPE, j] = -math.log(variance)


@jit
def mapping(mean: float, s1: float, s2: float, x: float) -> float:
    """Map x by a curve from (0, 0) to (1, 1) that large shapes flatten at the mean (eqs. 9-11)."""
    h_x = mean * (1 - math.exp(-x * s1)) + (1 - mean) * math.exp(-(1 - x) * s2)
    h_0 = (1 - mean) * math.exp(-s2)
    h_1 = 1 - mean * math.exp(-s1)
    return h_x + (1 - h_1 + h_0) * x - h_0


@jit
def mutate(
    child: Floats,
    variables: Indices,
    cursor: int,
    statistics: Floats,
    scaling: float,
    shape_step: float,
    draws: Floats,
) -> None:
    """Redraw one variable per row of `draws`: the one at the cursor, and others at random.

    `variables` is any permutation of the indices, and is reordered.
    """
    for k, draw in enumerate(draws):
        pick = k + int(draw[_VARIABLE] * (len(child) - k))
        if k == 0:
            pick = 0
            while variables[pick] != cursor:
                pick += 1
        j = variables[pick]
        variables[pick], variables[k] = variables[k], j
        x, shape = draw[_INPUT], statistics[SHAPE, j]
        if shape > 0:
            # Equation 14
            factor = 1 + 2 * shape_step * draw[_TRACKER_STEP]
            tracker = statistics[TRACKER, j]
            tracker = tracker * factor if shape > tracker else tracker / factor
            statistics[TRACKER, j] = tracker
            s1, s2 = (shape, tracker) if draw[_SIDE] < 0.5 else (tracker, shape)
            # Equation 12, or else the authors' weaker scaling, which keeps exploring.
            strong = draw[_SCALING_KIND] < 0.5
            fs = scaling * (1 + draw[_SCALING]) if strong else 1 + scaling * draw[_SCALING] / 4
            x = mapping(statistics[MEAN, j], fs * s1, fs * s2, x)
            if min(x, 1 - x) < _SNAP_MARGIN and draw[_SNAP] < _SNAP_PROBABILITY:
                x = 0.0 if x < 0.5 else 1.0
        child[j] = x
