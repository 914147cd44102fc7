"""Searches along the axes, on a grid through the current point or, if `fixed`, through 0.

Duarte, Martí, Glover and Gortazar, "Hybrid scatter tabu search for unconstrained global
optimization", 2009 (STS); Duarte, Martí and Gortazar, "Path relinking for large scale global
optimization", 2010 (PR). `spacing` is the papers' h, as a share of each variable's range.
"""

import math

import numpy as np

from ..core.arrays import Floats, Indices
from ..core.base import Steps
from ..core.best import Solution
from ..core.box import Box
from .solution import best_of

# PR, Figure 3: the iterations, and the values of q.
_ITERATIONS = 10
_NEARBY_STEPS = np.delete(np.arange(-20.0, 21.0), 20)
_REFINEMENT, _FINEST_SPACING = 4, 1e-12
# Bounds the memory of a batch in many variables.
_PROBED_AT_ONCE = 64


def by_attractiveness(box: Box, point: Floats, spacing: float) -> Steps[Indices]:
    """Return the variables ordered by the better value of x ± h·eᵢ: A(x, i) of STS, §3.1."""
    step = spacing * box.width
    above, below = box.clip(point + step), box.clip(point - step)
    better = np.empty(box.dimension)
    for first in range(0, box.dimension, _PROBED_AT_ONCE):
        block = slice(first, first + _PROBED_AT_ONCE)
        probes = np.tile(point, (2 * len(better[block]), 1))
        np.fill_diagonal(probes[0::2, block], above[block])
        np.fill_diagonal(probes[1::2, block], below[block])
        values = yield probes
        better[block] = np.minimum(values[0::2], values[1::2])
    return better.argsort(kind="stable")


def best_on_line(
    box: Box,
    point: Floats,
    variable: int,
    spacing: float,
    reach: float = math.inf,
    fixed: bool = False,
) -> Steps[Solution]:
    """Return the best grid point along one variable within `reach` steps, other than x itself.

    That line is ls(x, h, i) of STS, §2.3.
    """
    reach = math.ceil(min(reach, 1 / spacing))
    steps, step = np.arange(-reach, reach + 1.0), spacing * box.width[variable]
    if fixed:
        line = (np.rint(point[variable] / step) + steps) * step
        is_new = line != point[variable]
    else:
        line, is_new = point[variable] + steps * step, steps != 0
    line = line[is_new & (box.lower[variable] <= line) & (line <= box.upper[variable])]
    points = np.tile(point, (len(line), 1))
    points[:, variable] = line
    return (yield from best_of(points))


def line_search(
    box: Box,
    rng: np.random.Generator,
    start: Solution,
    spacing: float,
    reach: float = math.inf,
    passes: float = math.inf,
    fixed: bool = False,
) -> Steps[Solution]:
    """Move to the best point of each line, in random order, until none improves (STS, §2.3)."""
    current = start
    scanned: set[int] = set()  # lines through the current point, which need no second look
    while len(scanned) < box.dimension and passes > 0:
        passes -= 1
        for variable in rng.permutation(box.dimension).tolist():
            if variable not in scanned:
                found = yield from best_on_line(box, current.point, variable, spacing, reach, fixed)
                if found.value < current.value:
                    current, scanned = found, set()
                scanned.add(variable)
    return current


def refine(box: Box, rng: np.random.Generator, start: Solution, spacing: float) -> Steps[Solution]:
    """Run line searches on ever finer grids, each within one step of the grid before."""
    current = start
    while (spacing := spacing / _REFINEMENT) > _FINEST_SPACING:
        current = yield from line_search(box, rng, current, spacing, _REFINEMENT, _ITERATIONS)
    return current


def first_improving_search(
    box: Box, rng: np.random.Generator, start: Solution, spacing: float
) -> Steps[Solution]:
    """Take the first better point on the most attractive lines (PR, Figure 3, steps 2-8)."""
    point, value = start.point.copy(), start.value
    lower, upper = box.lower.tolist(), box.upper.tolist()
    steps = np.tile(_NEARBY_STEPS, (math.ceil(box.dimension / 2), 1))
    for _ in range(_ITERATIONS):
        value_before = value
        variables = (yield from by_attractiveness(box, point, spacing))[: len(steps)]
        moves = rng.permuted(steps, axis=1) * (spacing * box.width[variables, None])
        lines = point[variables, None] + moves
        for variable, line in zip(variables.tolist(), lines.tolist(), strict=True):
            kept, low, high = point[variable], lower[variable], upper[variable]
            for coordinate in line:
                if low <= coordinate <= high:
                    point[variable] = coordinate
                    found = yield point
                    if found < value:
                        kept, value = coordinate, found
                        break
            point[variable] = kept
        if value == value_before:
            break
    return Solution(point, value)
