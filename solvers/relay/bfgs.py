"""BFGS on forward differences in the unit cube, with its inverse Hessian kept as S·Sᵀ.

The update is the product form of Brodlie, Gourlay and Greenstadt (1973). Differences are taken
along the columns of S, where the model's curvature is 1 in every direction, so they stay accurate
however ill-conditioned the function is. SciPy's takes them along the axes.
"""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.jit import jit
from ..local.solution import Solution
from .tolerances import is_hopeless, rounding_error

_PROBE_SHARE = 1e-4  # of the last gradient's length
_PROBE_MARGIN = 10  # over the root of the rounding error
_SHORTEST_PROBE, _LONGEST_PROBE = 1e-14, 1e-4  # in the cube
_LONGEST_STEP = 0.15  # per variable, on average
_LINE_EVALUATIONS = 12
_LINE_TOLERANCE = 0.1
_WINDOW = 5  # iterations whose gains tell how far the descent can still go


class Bfgs:
    def __init__(self, start: Solution, curvature: float) -> None:
        self.best = start
        self.root = np.eye(len(start.point)) / math.sqrt(curvature)
        self.evaluations = 0

    def descend(self, allowance: int, record: Callable[[], float]) -> Steps[str]:
        """Go on up to `allowance` evaluations in all, unless the `record` is out of reach."""
        step = gradient = np.zeros(len(self.root))
        gains: deque[float] = deque(maxlen=_WINDOW)
        length, failures = 0.0, 0
        while self.evaluations < allowance and math.isfinite(self.best.value):
            earlier, gradient = gradient, (yield from self._gradient(length))
            _update(self.root, step, earlier, gradient)
            length, before = math.hypot(*gradient), self.best
            if not 0 < length < 1e100:
                return "no slope"
            step = yield from self._line_search(gradient, length)
            gains.append(before.value - self.best.value)
            failures = failures + 1 if gains[-1] <= 4 * rounding_error(before.value) else 0
            if failures == 2:
                return "converged"
            if failures:
                length *= 1e-3
            if len(gains) == _WINDOW and is_hopeless(sum(gains), self.best.value, record()):
                return "behind the best"
        return "allowance"

    def _gradient(self, length: float) -> Steps[Floats]:
        """With respect to z, where x = best + S·z."""
        point, value = self.best
        wanted = max(_PROBE_SHARE * length, _PROBE_MARGIN * math.sqrt(rounding_error(value)))
        probes, steps = _probes(point, self.root, wanted)
        values = yield probes
        self.evaluations += len(values)
        return _slopes(values, value, steps)

    def _line_search(self, gradient: Floats, length: float) -> Steps[Floats]:
        """Close to exact, since a point on the line costs 1/D of a gradient. Return the z-step."""
        start, direction = self.best, -(self.root @ gradient)
        reach = math.hypot(*direction) / math.sqrt(len(direction))
        if not 0 < reach < math.inf:
            return 0 * gradient
        longest = _LONGEST_STEP / reach
        tried, t, taken = {0.0: 0.0}, min(1.0, longest), 0.0
        for _ in range(_LINE_EVALUATIONS):
            point = _along(start.point, direction, t)
            value = yield point
            self.evaluations += 1
            tried[t] = value - start.value
            if value < self.best.value:
                self.best, taken = Solution(point, value), t
            t = min(_next_length(tried, taken, -(length**2)), longest)
            if abs(t - taken) <= _LINE_TOLERANCE * taken or t in tried:
                break
        if np.array_equal(self.best.point, start.point + taken * direction):
            return -taken * gradient
        # The cube's boundary has bent the line.
        return np.asarray(np.linalg.lstsq(self.root, self.best.point - start.point)[0], float)


def _next_length(tried: dict[float, float], best: float, slope: float) -> float:
    """The vertex of a parabola through the best length and its neighbours, with safeguards."""
    lengths = sorted(tried)
    i = lengths.index(best)
    if i == 0 or len(lengths) == 2:
        t = lengths[1]
        excess = tried[t] - slope * t
        vertex = -slope * t / (2 * excess) * t if excess > 0 else math.inf
        return min(max(vertex, 0.01 * t), 10 * t)
    a, b, c = lengths[i - 1 : i + 2] if i + 1 < len(lengths) else lengths[-3:]
    fall, rise = (tried[b] - tried[a]) / (b - a), (tried[c] - tried[b]) / (c - b)
    if not math.isfinite(rise - fall):
        return (b + c) / 2
    vertex = (a + b) / 2 - fall * (c - a) / (2 * (rise - fall)) if rise > fall else math.inf
    return min(vertex, 10 * best)


@jit
def _along(point: Floats, direction: Floats, length: float) -> Floats:
    return np.minimum(np.maximum(point + length * direction, 0.0), 1.0)


@jit
def _probes(point: Floats, root: Floats, wanted: float) -> tuple[Floats, Floats]:
    """Row j steps along column j of S, backwards if that leaves the cube by less."""
    dimension = len(point)
    probes, steps = np.empty((dimension, dimension)), np.empty(dimension)
    for j in range(dimension):
        size = np.abs(root[:, j]).max()
        step = min(max(wanted, _SHORTEST_PROBE / size), _LONGEST_PROBE / size)
        outwards = 0.0
        for k in range(dimension):
            if not 0 <= point[k] + step * root[k, j] <= 1:
                outwards += abs(root[k, j])
            if not 0 <= point[k] - step * root[k, j] <= 1:
                outwards -= abs(root[k, j])
        steps[j] = -step if outwards > 0 else step
        for k in range(dimension):
            probes[j, k] = min(max(point[k] + steps[j] * root[k, j], 0.0), 1.0)
    return probes, steps


@jit
def _slopes(values: Floats, value: float, steps: Floats) -> Floats:
    slopes = np.zeros(len(values))
    for j in range(len(values)):
        if math.isfinite(values[j]) and values[j] != value:
            # Less the part that the model's curvature of 1 explains.
            slopes[j] = (values[j] - value) / steps[j] - steps[j] / 2
    return slopes


@jit
def _update(root: Floats, step: Floats, earlier: Floats, gradient: Floats) -> None:
    """S ← S·(I + s·uᵀ), and the gradient into the new coordinates."""
    change = gradient - earlier
    curvature, square = (step * change).sum(), (step * step).sum()
    if not 1e-12 * square < curvature < 1e12 * square:
        return
    u = step / math.sqrt(square) / math.sqrt(curvature) - change / curvature
    for k in range(len(root)):
        moved = (root[k] * step).sum()
        for j in range(len(root)):
            root[k, j] += moved * u[j]
    gradient += (step * gradient).sum() * u
