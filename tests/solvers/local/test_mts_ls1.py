"""MTS-LS1's moves, worked by hand on [-50, 50], where the first step is 20."""

import numpy as np
import pytest

from bbobkit.solvers.core.box import Box
from bbobkit.solvers.local.mts_ls1 import MtsLs1


def make(dimension=1):
    box = Box(np.full(dimension, -50.0), np.full(dimension, 50.0))
    return MtsLs1(box, np.random.default_rng(1), 0.2)


def run(search, f, start, allowance):
    start = np.array(start, dtype=float)
    steps, visited, reply = search.improve(start, f(start), allowance), [], None
    try:
        while True:
            visited.append(steps.send(reply).copy())
            reply = f(visited[-1])
    except StopIteration as end:
        return *end.value, np.array(visited)


def test_a_step_down_then_half_a_step_up_and_a_failure_halves_it():
    point, value, visited = run(make(), lambda x: abs(x[0] - 13), [0], 7)
    assert visited[:, 0].tolist() == [-20, 10, -10, 20, 0, 15, 5]
    assert (point.tolist(), value) == ([15], 2)


def test_an_equal_value_skips_the_step_up():
    assert run(make(), lambda x: 1.0, [0], 3)[2][:, 0].tolist() == [-20, -10, -5]


def test_a_variable_can_leave_its_lower_bound():
    assert run(make(), lambda x: -x[0], [-50], 1)[2].tolist() == [[-40]]


def test_steps_last_from_one_application_to_the_next_until_a_reset():
    search = make()
    run(search, lambda x: abs(x[0]), [0], 4)
    assert run(search, lambda x: abs(x[0]), [0], 1)[2].tolist() == [[-5]]
    search.reset()
    assert run(search, lambda x: abs(x[0]), [0], 1)[2].tolist() == [[-20]]


def test_a_step_below_1e_15_starts_again():
    # 20 / 2**54 is 1.1e-15.
    visited = run(make(), lambda x: 1.0, [0], 56)[2][:, 0]
    assert visited[-2:].tolist() == [-20 / 2**54, -20]


def test_after_one_pass_it_stays_on_the_variable_that_gained_most():
    _, _, visited = run(make(3), lambda x: x @ [1, 100, 10], [50, 50, 50], 7)
    assert visited[2:].tolist() == [[30, y, 30] for y in (30, 10, -10, -30, -50)]


@pytest.mark.parametrize("allowance", [1, 2, 5, 101])
def test_the_allowance_is_exact(allowance):
    assert len(run(make(3), lambda x: x @ x, [1, 2, 3], allowance)[2]) == allowance
