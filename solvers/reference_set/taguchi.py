"""The starting points of path relinking: a Taguchi design, then random points.

Duarte, Martí and Gortazar, "Path relinking for large scale global optimization", 2010, §2.1.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Indices
from ..core.base import Steps
from ..core.best import Solution
from ..core.box import Box

_FACTORS, _SHIFT = 40, 20
# The mid, lower and upper level. Half precision holds them exactly, and keeps the design small.
_LEVELS = np.array([0.5, 0.25, 0.75], np.float16)
_BATCH = 81


def orthogonal_array() -> Indices:
    """Return L81(3⁴⁰) with levels 0, 1, 2: the dot products of GF(3)⁴ with its 40 directions.

    The columns are in Taguchi's order, so that the first 4 repeat L9 and the first 13 repeat L27.
    """
    rows = np.array(list(itertools.product(range(3), repeat=4)))
    columns = [row[::-1] for row in rows[1:] if row[row.nonzero()][0] == 1]
    array: Indices = rows @ np.transpose(columns) % 3
    return array


def taguchi_design(dimension: int) -> NDArray[np.float16]:
    """Return the design's distinct points in the unit cube."""
    array = _LEVELS[orthogonal_array()[:, :dimension]]
    points: dict[bytes, NDArray[np.float16]] = {}
    for first in range(0, dimension if dimension > _FACTORS else 1, _SHIFT):
        window = np.arange(first, first + array.shape[1]) % dimension
        for level in _LEVELS:
            block = np.full((len(array), dimension), level)
            block[:, window] = array
            points.update((row.tobytes(), row) for row in block)
    return np.array(list(points.values()))


class Starts:
    """The paper's set D of starts. It hands out each once: a known start, then the best first."""

    def __init__(self, box: Box, rng: np.random.Generator, start: Solution | None = None) -> None:
        self._box, self._rng, self._start = box, rng, start
        self._design_used = False
        self._waiting: list[tuple[Floats, float]] = []

    def take(self, count: int) -> Steps[list[Solution]]:
        taken = [self._start] if self._start and not self._design_used else []
        while len(taken) < count:
            if not self._waiting:
                yield from self._refill()
            unit_point, value = self._waiting.pop()
            taken.append(Solution(self._box.from_unit(unit_point), value))
        return taken

    def _refill(self) -> Steps[None]:
        dimension = self._box.dimension
        unit: NDArray[np.floating] = (
            self._rng.random((_BATCH, dimension))
            if self._design_used
            else taguchi_design(dimension)
        )
        self._design_used = True
        if self._start:
            # The centre is a common first guess, and a point of the design.
            unit = unit[(unit != self._box.to_unit(self._start.point)).any(axis=1)]
        values = np.empty(len(unit))
        for first in range(0, len(unit), _BATCH):
            batch = slice(first, first + _BATCH)
            values[batch] = yield self._box.from_unit(unit[batch].astype(float))
        self._waiting = [(unit[i], float(values[i])) for i in values.argsort(kind="stable")[::-1]]
