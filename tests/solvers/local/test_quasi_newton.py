"""SciPy's local searches behind an exact allowance."""

import math

import numpy as np
import pytest
from scipy.optimize import rosen

from bbobkit.solvers.core.box import Box
from bbobkit.solvers.local.quasi_newton import descend, forward_probes

BOX = Box(np.full(4, -5.0), np.full(4, 5.0))
START = np.array([-1.2, 1.0, 2.0, 0.5])
methods = pytest.mark.parametrize("method", ["L-BFGS-B", "SLSQP"])


def run(method, f, allowance, start=START):
    """Return the result's point and value, and the visited points."""
    steps, visited, reply = descend(method, BOX, start, f(start), allowance), [], None
    try:
        while True:
            request = steps.send(reply)
            visited += list(np.array(request, ndmin=2))
            reply = f(request) if request.ndim == 1 else np.array([f(x) for x in request])
    except StopIteration as end:
        return *end.value, visited


def test_probes_step_up_except_at_the_bound_and_shrink_with_the_range():
    lower, upper = np.array([-5, -5, -1e9, 0]), np.array([5, 5, 1e9, 1e-9])
    point = np.array([0.5, 5, -(2.0**26), 0])
    steps = forward_probes(point, lower, upper) - point
    np.testing.assert_allclose(steps, np.diag([2.0**-26, -5 * 2.0**-26, 1, 1e-13]))


@methods
@pytest.mark.parametrize("allowance", [0, 3, 4, 5, 23, 50])
def test_the_allowance_is_never_passed_and_the_best_visited_point_returns(method, allowance):
    point, value, visited = run(method, rosen, allowance)
    assert allowance - len(START) < len(visited) <= allowance
    assert value == rosen(point) == min(map(rosen, [START, *visited]))


@methods
def test_the_start_is_not_evaluated_again(method):
    assert not any(np.array_equal(x, START) for x in run(method, rosen, 100)[2])


@methods
@pytest.mark.parametrize("offset", [0, 1000, -1000])
def test_an_offset_does_not_end_the_search_early(method, offset):
    point, _, _ = run(method, lambda x: rosen(x) + offset, 1000, start=np.zeros(4))
    assert rosen(point) < 1e-8


@methods
def test_the_line_search_backs_off_from_infinite_values(method):
    def walled(x):
        return math.inf if x.max() > 1.5 else 10 * float(((x - 1) ** 2).sum())

    _, value, visited = run(method, walled, 300, start=np.zeros(4))
    assert math.inf in map(walled, visited)
    assert value < 1e-8
