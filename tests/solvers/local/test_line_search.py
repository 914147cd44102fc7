import numpy as np
import pytest

from bbobkit.solvers.core.box import Box
from bbobkit.solvers.local.line_search import (
    best_on_line,
    by_attractiveness,
    first_improving_search,
    line_search,
    refine,
)


def bowl(centre):
    return lambda x: float(((x - centre) ** 2).sum())


@pytest.mark.parametrize("dimension", [3, 150])
def test_variables_are_ordered_by_their_better_probe(dimension, run_steps, cube):
    slopes = np.random.default_rng(1).normal(size=dimension)
    steps = by_attractiveness(cube(dimension, -50, 50), np.zeros(dimension), 0.01)
    order, probes = run_steps(steps, lambda x: slopes @ x)
    assert order.tolist() == np.argsort(-abs(slopes)).tolist()
    assert np.array_equal(probes[0::2], np.eye(dimension))
    assert np.array_equal(probes[1::2], -np.eye(dimension))


def test_a_line_holds_every_other_feasible_grid_point_at_its_variables_scale(run_steps):
    box = Box(np.zeros(2), np.array([1e-3, 8.0]))
    best, visited = run_steps(best_on_line(box, np.array([0.0, 2.5]), 1, 0.25), bowl([0, 2.6]))
    assert visited.tolist() == [[0, 0.5], [0, 4.5], [0, 6.5]]
    assert best.point.tolist() == [0, 4.5]


def test_the_line_search_ends_at_the_best_grid_point_of_a_separable_function(run_steps, cube, at):
    objective = bowl([10.2, 70.9, 33.0])
    steps = line_search(cube(3, 0, 100), np.random.default_rng(1), at([50] * 3, objective), 0.01)
    best, visited = run_steps(steps, objective)
    assert best.point.tolist() == [10, 71, 33]
    assert len(visited) == 5 * 100  # three lines improve, and two more confirm it


def test_refining_leaves_the_grid(run_steps, cube, at):
    objective = bowl([10.2, 70.9])
    steps = refine(cube(2, 0, 100), np.random.default_rng(1), at([10, 71], objective), 0.01)
    assert run_steps(steps, objective)[0].point == pytest.approx([10.2, 70.9], abs=1e-9)


def test_at_a_minimum_half_the_lines_are_scanned_once_within_20_steps(run_steps, cube, at):
    def objective(x):
        return float([4, 1, 3, 2] @ x**2)

    steps = first_improving_search(cube(4, -50, 50), np.random.default_rng(1), at([0] * 4, 0), 0.01)
    best, visited = run_steps(steps, objective)
    assert not best.point.any()
    assert len(visited) == 8 + 2 * 40
    for variable, line in ((1, visited[8:48]), (3, visited[48:])):
        assert sorted(line[:, variable]) == [*range(-20, 0), *range(1, 21)]
        assert line[:, variable].tolist() != sorted(line[:, variable])


def test_the_first_better_point_is_taken_for_at_most_10_iterations(run_steps, cube, at):
    falling = iter(range(-1, -1000, -1))
    start = at([0] * 4, 0)
    steps = first_improving_search(cube(4, -500, 500), np.random.default_rng(1), start, 0.001)
    best, visited = run_steps(steps, lambda x: next(falling))
    assert len(visited) == 10 * (8 + 2)
    assert np.array_equal(best.point, visited[-1])
    assert not start.point.any()


@pytest.mark.parametrize(("start", "line"), [(2.5, [-2, 0, 2, 4]), (2.0, [-2, 0, 4])])
def test_a_fixed_grid_holds_the_multiples_of_the_step(run_steps, cube, start, line):
    steps = best_on_line(cube(1, -3, 5), np.array([start]), 0, 0.25, fixed=True)
    assert run_steps(steps, bowl([0.1]))[1].ravel().tolist() == line
