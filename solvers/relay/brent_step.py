"""Global line searches along all axes in turn, for a function whose variables' effects add up.

Baudiš and Pošík, "Global line search algorithm hybridized with quadratic interpolation and its
extension to separable functions", GECCO 2015. Each step takes the vertex of a parabola that
promises a new best value, or else halves the interval that STEP finds the least difficult.
"""

import math

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Solution
from ..core.jit import jit
from .tolerances import rounding_error

_MOST_ROUNDS = 600
# The search ends after so many rounds without a jump. Each jump per variable earns it more.
_FEWEST_IDLE_ROUNDS, _IDLE_ROUNDS_PER_JUMP, _MOST_IDLE_ROUNDS = 25, 80, 150
JUMP = 0.02  # a longer move counts as a jump to another basin
_FORCED_PARABOLA_PERIOD = 10  # in these rounds, a parabola need not promise a new best
_FORCED_STEP_PERIOD = 3  # later on, these rounds use STEP alone, since parabolas may chase noise
_STALL_ROUNDS = 2  # rounds without a gain, after which unsure heights are dropped
# The doubt is the share of a later gain by which a height may be wrong.
_LEAST_DOUBT, _MOST_DOUBT = 1e-3, 0.1
_NARROWEST = 1e-13  # interval that is still divided
_GOLDEN = (3 - math.sqrt(5)) / 2


def search_axes(start: Solution, coupling: float) -> Steps[Solution]:
    """Search all axes of the unit cube in rounds of one point each, and return the best solution.

    `coupling` is the share of the variables' effects that was seen not to add up. The larger it is,
    the sooner a gain on one axis outdates the values that are known along the others.
    """
    point, value, dimension = start.point.copy(), start.value, len(start.point)
    doubt = min(max(10 * coupling, _LEAST_DOUBT), _MOST_DOUBT)
    # Per axis: the sorted places that were tried, their values above the best, and the best then.
    lines = np.zeros((dimension, 3, _MOST_ROUNDS + 1))
    lines[:, 0, 0] = point
    counts, jumps, last_jump, last_gain = [1] * dimension, 0, 0, 0
    for round_ in range(1, _MOST_ROUNDS + 1):
        force_parabola = round_ % _FORCED_PARABOLA_PERIOD == 0
        force_step = round_ > _FEWEST_IDLE_ROUNDS and round_ % _FORCED_STEP_PERIOD == 0
        for j, line in enumerate(lines):
            if round_ - last_gain >= _STALL_ROUNDS:
                counts[j] = _forget(line, counts[j], point[j], value, doubt)
            margin = 8 * rounding_error(value)
            place = next_place(line, counts[j], margin, doubt, force_parabola, force_step)
            kept, point[j] = point[j], place
            height = (yield point) - value
            _insert(line, counts[j], place, height, value)
            counts[j] += 1
            if not height < 0:
                point[j] = kept
                continue
            value += height
            if not math.isfinite(value):
                return Solution(point, -math.inf)
            if height < -margin:
                last_gain = round_
                if abs(place - kept) > JUMP:
                    jumps, last_jump = jumps + 1, round_
        patience = _FEWEST_IDLE_ROUNDS + _IDLE_ROUNDS_PER_JUMP * jumps / dimension
        if round_ - last_jump >= min(patience, _MOST_IDLE_ROUNDS):
            break
    return Solution(point, value)


@jit
def next_place(
    line: Floats, count: int, margin: float, doubt: float, force_parabola: bool, force_step: bool
) -> float:
    """Return where on a line to look for a value `margin` below the best, whose height is 0."""
    places, heights = line[0, :count], line[1, :count]
    if heights.max() == math.inf:  # STEP would never look beside such a place.
        heights = np.minimum(heights, 2 * heights[heights < math.inf].max())
    if places[0] > 0:
        return 0.0
    if places[-1] < 1:
        return 1.0

    lowest, choice = math.inf if force_parabola else -margin, -1.0
    for i in range(1, count - 1):
        left, right = places[i] - places[i - 1], places[i + 1] - places[i]
        if heights[i] < min(heights[i - 1], heights[i + 1]) and max(left, right) > _NARROWEST:
            fall, rise = (heights[i] - heights[i - 1]) / left, (heights[i + 1] - heights[i]) / right
            curvature = (rise - fall) / (left + right)
            step = -(fall + curvature * left) / (2 * curvature)
            bottom = heights[i] - curvature * step**2
            if bottom < lowest and (bottom < -margin or heights[i] > 0):
                # In a lopsided bracket parabolas creep: cut the long side instead, as Brent does.
                if abs(step) > min(left, right) / 2:
                    step = _GOLDEN * (right if right > left else -left)
                lowest, choice = bottom, places[i] + step
    if choice >= 0 and not force_step:
        return choice

    # STEP: the smallest curvature with which a parabola through both ends gets below the best.
    margin = max(margin, doubt / 10 * np.median(heights))
    easiest, choice = math.inf, (places[0] + places[1]) / 2
    for i in range(count - 1):
        width = places[i + 1] - places[i]
        root = (math.sqrt(heights[i] + margin) + math.sqrt(heights[i + 1] + margin)) / width
        if root < easiest and width > _NARROWEST:
            easiest, choice = root, places[i] + width / 2
    return float(choice)


@jit
def _insert(line: Floats, count: int, place: float, height: float, best: float) -> None:
    """Add a place to the sorted line. If it is the new best, measure all heights from it."""
    i = count
    while i > 0 and line[0, i - 1] > place:
        for row in range(3):
            line[row, i] = line[row, i - 1]
        i -= 1
    line[0, i], line[1, i], line[2, i] = place, height, best
    if height < 0:
        line[1, : count + 1] -= height


@jit
def _forget(line: Floats, count: int, place: float, best: float, doubt: float) -> int:
    """Drop the heights that later gains have made unreliable, and return how many are left."""
    kept = 0
    for i in range(count):
        if line[0, i] == place or line[1, i] >= doubt * (line[2, i] - best):
            for row in range(3):
                line[row, kept] = line[row, i]
            kept += 1
    return kept
