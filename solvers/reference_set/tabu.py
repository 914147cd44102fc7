"""The improvement methods with memory.

Duarte, Martí, Glover and Gortazar, "Hybrid scatter tabu search for unconstrained global
optimization", 2009, §3. `spacing` is the paper's h, as a share of each variable's range.
"""

import math
from collections import deque
from collections.abc import Callable

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Solution
from ..core.box import Box
from ..core.jit import jit
from ..local.line_search import best_on_line, by_attractiveness
from ..local.simplex import initial_simplex, nelder_mead

# Iterations without a new best that end the search. In two, every variable has its turn.
_PATIENCE = 2
_SIMPLEX_EDGE = 15  # pt, in steps of the grid
# In many variables a simplex flattens as it goes, and a new one does better.
_SIMPLEX_EVALUATIONS_PER_VARIABLE, _FEWEST_SIMPLEX_EVALUATIONS = 100, 2000


def tabu_line_search(
    box: Box,
    start: Solution,
    spacing: float,
    must_stop: Callable[[], bool] = lambda: False,
    fixed: bool = False,
) -> Steps[Solution]:
    """Scan the most attractive lines that are not tabu, and return the best solution (§3.1)."""
    lines_per_iteration, tenure = math.ceil(box.dimension / 2), box.dimension // 2
    tabu: deque[int] = deque(maxlen=tenure)
    best = current = start
    idle_iterations = 0
    while idle_iterations < _PATIENCE:
        idle_iterations += 1
        order = yield from by_attractiveness(box, current.point, spacing)
        forbidden = set(tabu)
        variables = [i for i in order.tolist() if i not in forbidden][:lines_per_iteration]
        for variable in variables:
            found = yield from best_on_line(box, current.point, variable, spacing, fixed=fixed)
            # An iteration's first move is made even if it is for the worse.
            if variable == variables[0] or found.value < current.value:
                current = found
            tabu.append(variable)
            if current.value < best.value:
                best, idle_iterations = current, 0
            if must_stop():
                return best
    return best


class TabuSimplex:
    """The simplex method, but not from within h of its last `memory` initial simplices (§3.2)."""

    def __init__(self, box: Box, spacing: float, memory: int) -> None:
        # Neighbours on the grid are exactly h away: rounding must not decide about them.
        self._box, self._radius = box, spacing * (1 + 1e-9)
        # Half the range always fits on one side.
        self._offsets = min(_SIMPLEX_EDGE * spacing, 0.5) * box.width
        self._limit = max(
            _SIMPLEX_EVALUATIONS_PER_VARIABLE * box.dimension, _FEWEST_SIMPLEX_EVALUATIONS
        )
        self._simplices: deque[tuple[Floats, Floats]] = deque(maxlen=memory)

    def is_tabu(self, point: Floats) -> bool:
        width = self._box.width
        return any(_distance(point, *each, width) < self._radius for each in self._simplices)

    def improve(self, start: Solution) -> Steps[Solution]:
        if self.is_tabu(start.point):
            return start
        vertices = initial_simplex(self._box, start.point, self._offsets)
        self._simplices.append((start.point, vertices[1:].diagonal().copy()))
        return (yield from nelder_mead(self._box, start, self._offsets, self._limit))


@jit
def _distance(point: Floats, start: Floats, moved: Floats, width: Floats) -> float:
    """Return the distance to the nearest vertex, in O(n). Vertex i is `start` with `moved[i]`."""
    square = change = 0.0
    for i in range(len(point)):
        from_start = ((point[i] - start[i]) / width[i]) ** 2
        square += from_start
        change = min(change, ((point[i] - moved[i]) / width[i]) ** 2 - from_start)
    return math.sqrt(max(square + change, 0.0))
