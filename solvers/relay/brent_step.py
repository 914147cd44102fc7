"""Global line searches along all axes in turn, for a function whose variables' effects add up.

Baudiš and Pošík, "Global line search algorithm hybridized with quadratic interpolation and its
extension to separable functions", GECCO 2015. Each step takes the vertex of a parabola that
promises a new best value, or else halves the interval that STEP finds the least difficult.
"""

import math

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.jit import jit
from ..local.solution import Solution
from .tolerances import rounding_error

_MOST_ROUNDS = 600
_PATIENCE = 150  # rounds without a new best value
_FORCED_PARABOLA = 10  # every so many rounds, the lowest parabola need not promise a new best
_CLOSEST = 1e-13
_GOLDEN = (3 - math.sqrt(5)) / 2


def search_axes(start: Solution) -> Steps[Solution]:
    """In the unit cube."""
    point, value, dimension = start.point.copy(), start.value, len(start.point)
    # Per axis: the sorted places that were tried, and their values above the best.
    lines = np.zeros((dimension, 2, _MOST_ROUNDS + 1))
    lines[:, 0, 0] = point
    counts, idle = [1] * dimension, 0
    for round_ in range(1, _MOST_ROUNDS + 1):
        idle += 1
        for j, line in enumerate(lines):
            margin = 8 * rounding_error(value)
            place = next_place(line, counts[j], margin, round_ % _FORCED_PARABOLA == 0)
            kept, point[j] = point[j], place
            height = (yield point) - value
            _insert(line, counts[j], place, height)
            counts[j] += 1
            if height < 0:
                value += height
                if not math.isfinite(value):
                    return Solution(point, -math.inf)
                idle = 0 if height < -margin else idle
            else:
                point[j] = kept
        if idle >= _PATIENCE:
            break
    return Solution(point, value)


@jit
def next_place(line: Floats, count: int, margin: float, force_parabola: bool) -> float:
    """Where to look for a value that is `margin` below the best, whose height is 0."""
    places, heights = line[0, :count], line[1, :count]
    if places[0] > 0:
        return 0.0
    if places[-1] < 1:
        return 1.0

    lowest, choice = math.inf if force_parabola else -margin, -1.0
    for i in range(1, count - 1):
        left, right = places[i] - places[i - 1], places[i + 1] - places[i]
        if heights[i] < min(heights[i - 1], heights[i + 1]) and max(left, right) > _CLOSEST:
            fall, rise = (heights[i] - heights[i - 1]) / left, (heights[i + 1] - heights[i]) / right
            curvature = (rise - fall) / (left + right)
            step = -(fall + curvature * left) / (2 * curvature)
            bottom = heights[i] - curvature * step**2
            if bottom < lowest and (bottom < -margin or heights[i] > 0):
                # In a lopsided bracket parabolas creep: cut the long side instead, as Brent does.
                if abs(step) > min(left, right) / 2:
                    step = _GOLDEN * (right if right > left else -left)
                lowest, choice = bottom, places[i] + step
    if choice >= 0:
        return choice

    # STEP: the smallest curvature with which a parabola through both ends gets below the best.
    margin = max(margin, 1e-7 * np.median(heights))
    easiest, choice = math.inf, (places[0] + places[1]) / 2
    for i in range(count - 1):
        width = places[i + 1] - places[i]
        root = (math.sqrt(heights[i] + margin) + math.sqrt(heights[i + 1] + margin)) / width
        if root < easiest and width > _CLOSEST:
            easiest, choice = root, places[i] + width / 2
    return float(choice)


@jit
def _insert(line: Floats, count: int, place: float, height: float) -> None:
    i = count
    while i > 0 and line[0, i - 1] > place:
        line[0, i], line[1, i] = line[0, i - 1], line[1, i - 1]
        i -= 1
    line[0, i], line[1, i] = place, height
    if height < 0:
        line[1, : count + 1] -= height
