"""The simplex method, which path relinking and scatter search use to leave their grid.

Nelder and Mead, "A simplex method for function minimization", The Computer Journal 7, 1965.
A step costs O(n): the centroid comes from a running sum, and the vertices are never sorted.
"""

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Solution
from ..core.box import Box
from ..core.compiled_box import bounding_box
from ..core.jit import jit

# A new vertex is centroid + coefficient · (centroid − worst).
_REFLECTION, _EXPANSION, _CONTRACTION = 1.0, 2.0, 0.5
_SHRINKAGE = 0.5
# Below these, as shares of the box and of the best value, only rounding errors are left to follow.
_SMALLEST_EXTENT = 1e-13
_SMALLEST_SPREAD = 1e-15


def initial_simplex(box: Box, point: Floats, offsets: Floats) -> Floats:
    """Return the point, then a vertex per variable moved by its offset, or back to stay inside."""
    moved = point + offsets
    moved = box.clip(np.where(box.clip(moved) == moved, moved, point - offsets))
    vertices = np.tile(point, (box.dimension + 1, 1))
    np.fill_diagonal(vertices[1:], moved)
    return vertices


def nelder_mead(
    box: Box, start: Solution, offsets: Floats, limit: int, tolerance: float = 0.0
) -> Steps[Solution]:
    """Search from `initial_simplex` until the vertices' values differ by at most `tolerance`.

    No step begins once `limit` evaluations, not counting the initial simplex, are spent.
    """
    bounds, size = np.array([box.lower, box.upper]), box.dimension + 1
    vertices = initial_simplex(box, start.point, offsets)
    values = np.append(start.value, (yield vertices[1:]))
    total, trial, other = np.empty((3, box.dimension))
    spent = steps_to_refresh = 0
    while spent < limit:
        if not steps_to_refresh:
            if _has_collapsed(vertices, box.width):
                break
            total, steps_to_refresh = vertices.sum(axis=0), 10 * size
        steps_to_refresh -= 1
        worst, lowest, second_highest, highest = _rank(values)
        if not highest - lowest > tolerance + _SMALLEST_SPREAD * abs(lowest):
            break
        _move(vertices, worst, total, _REFLECTION, bounds, trial)
        accepted, value = trial, (yield trial)
        spent += 1
        if value < lowest:
            _move(vertices, worst, total, _EXPANSION, bounds, other)
            other_value = yield other
            spent += 1
            if other_value < value:
                accepted, value = other, other_value
        elif value >= second_highest:
            coefficient = _CONTRACTION if value < highest else -_CONTRACTION
            _move(vertices, worst, total, coefficient, bounds, other)
            other_value = yield other
            spent += 1
            if other_value > value or other_value >= highest:
                best = int(values.argmin())
                vertices[[0, best]], values[0] = vertices[[best, 0]], lowest
                vertices[1:] = box.clip(vertices[0] + _SHRINKAGE * (vertices[1:] - vertices[0]))
                values[1:] = yield vertices[1:]
                spent, steps_to_refresh = spent + size - 1, 0
                continue
            accepted, value = other, other_value
        _replace(vertices, values, worst, total, accepted, value)
    best = int(values.argmin())
    return Solution(vertices[best].copy(), float(values[best]))


@jit
def _has_collapsed(vertices: Floats, width: Floats) -> bool:
    lower, upper = bounding_box(vertices)
    return bool(np.all(upper - lower <= _SMALLEST_EXTENT * width))


@jit
def _rank(values: Floats) -> tuple[int, float, float, float]:
    """Return the worst vertex's index, and the lowest, second highest and highest value."""
    worst, lowest, second_highest = 0, values[0], -np.inf
    for i in range(1, len(values)):
        lowest = min(lowest, values[i])
        second_highest = max(second_highest, min(values[i], values[worst]))
        if values[i] >= values[worst]:
            worst = i
    return worst, lowest, second_highest, values[worst]


@jit
def _move(
    vertices: Floats, worst: int, total: Floats, coefficient: float, bounds: Floats, out: Floats
) -> None:
    """Write centroid + coefficient · (centroid − worst) into `out`. `total` sums the vertices."""
    for j in range(len(out)):
        centroid = (total[j] - vertices[worst, j]) / len(out)
        moved = centroid + coefficient * (centroid - vertices[worst, j])
        out[j] = min(max(moved, bounds[0, j]), bounds[1, j])


@jit
def _replace(
    vertices: Floats, values: Floats, worst: int, total: Floats, point: Floats, value: float
) -> None:
    values[worst] = value
    for j in range(len(point)):
        total[j] += point[j] - vertices[worst, j]
        vertices[worst, j] = point[j]
