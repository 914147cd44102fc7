import numpy as np
import pytest
from scipy.optimize import minimize, rosen

from bbobkit.solvers.local.simplex import initial_simplex, nelder_mead


def bumpy(x):
    return float(x @ x + 3 * np.sin(9 * x).sum())


def test_the_initial_simplex_moves_each_variable_and_turns_back_at_a_bound(cube):
    vertices = initial_simplex(cube(2, 0, 10), np.array([1.0, 9.0]), np.full(2, 1.5))
    assert vertices.tolist() == [[1, 9], [2.5, 9], [1, 7.5]]


@pytest.mark.parametrize("objective", [rosen, bumpy])
def test_it_visits_the_points_of_scipys_simplex(objective, run_steps, cube, at):
    box, start, offsets = cube(3, -100, 100), at([-1.2, 1.1, 0.3], objective), np.full(3, 1.5)
    expected = []
    minimize(
        lambda x: expected.append(x.copy()) or objective(x),
        start.point,
        method="Nelder-Mead",
        options={"initial_simplex": initial_simplex(box, start.point, offsets), "maxfev": 81},
    )
    _, visited = run_steps(nelder_mead(box, start, offsets, 100), objective)
    # A shrink evaluates the same vertices in another order.
    ours, theirs = (sorted(points, key=objective) for points in (visited[:80], expected[1:81]))
    np.testing.assert_allclose(ours, theirs, atol=1e-9)


def test_a_failed_contraction_shrinks_towards_the_best_vertex(run_steps, cube, at):
    known = {(0, 0): 1.0, (2, 0): 0.0, (0, 2): 2.0}
    steps = nelder_mead(cube(2, -9, 9), at([0, 0], 1), np.full(2, 2.0), limit=1)
    best, visited = run_steps(steps, lambda x: known.get(tuple(x), 9.0))
    assert visited[2:].tolist() == [[2, -2], [0.5, 1], [1, 0], [1, 1]]
    assert (best.point.tolist(), best.value) == ([2, 0], 0)


def test_it_converges_under_an_offset_and_then_stops(run_steps, cube, at):
    def objective(x):
        return rosen(x) - 1000

    steps = nelder_mead(cube(4, -5, 5), at([0] * 4, objective), np.ones(4), 10**6)
    best, visited = run_steps(steps, objective)
    assert best.value == objective(best.point) < -1000 + 1e-10
    assert len(visited) < 1500


def test_the_tolerance_bounds_the_spread_of_the_values(run_steps, cube, at):
    def run(tolerance):
        steps = nelder_mead(cube(2, -5, 5), at([0, 0], rosen), np.ones(2), 1000, tolerance)
        return run_steps(steps, rosen)

    # The initial vertices have the values 1, 100 and 101.
    assert len(run(100)[1]) == 2
    assert 1e-8 < run(1e-3)[0].value < 1e-2


def test_it_ends_in_a_corner_without_leaving_the_box(run_steps, cube, at):
    best, visited = run_steps(
        nelder_mead(cube(2, 1, 2), at([1.5, 1.6], sum), np.full(2, 0.1), 500), sum
    )
    assert best.point.tolist() == [1, 1]
    assert visited.min() == 1
