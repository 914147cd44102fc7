"""For the parts that solvers are made of."""

import numpy as np
import pytest

from bbobkit.solvers.core.best import Solution
from bbobkit.solvers.core.box import Box


@pytest.fixture
def run_steps():
    """Runs a component to its end. Returns its result and the points it evaluated."""

    def run(steps, objective):
        visited, reply = [], None
        while True:
            try:
                request = steps.send(reply)
            except StopIteration as stop:
                return stop.value, np.array(visited)
            points = np.array(request, ndmin=2)
            visited.extend(points)
            values = np.array([objective(point) for point in points], dtype=float)
            reply = values if request.ndim == 2 else float(values[0])

    return run


@pytest.fixture
def cube():
    return lambda dimension, low, high: Box(
        np.full(dimension, float(low)), np.full(dimension, float(high))
    )


@pytest.fixture
def at():
    """The solution at a point, given its value or the objective."""

    def solution(point, value):
        point = np.array(point, dtype=float, ndmin=1)
        return Solution(point, float(value(point) if callable(value) else value))

    return solution
