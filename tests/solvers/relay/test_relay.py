import cocoex
import numpy as np
import pytest

from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.core.driver import drive

OPTIMUM = np.array([0.3, -0.6, 0.1, 0.45])


def valley(x):
    z = x - OPTIMUM
    return float(((z[1:] - z[:-1] ** 2) ** 2).sum() * 100 + z @ z)


def visited(objective, low, high, budget, **options):
    points = []

    def recording(x):
        points.append((x - low) / (high - low))
        return objective(2 * points[-1] - 1)

    minimize(recording, [(low, high)] * 4, "relay", budget=budget, seed=1, **options)
    return np.array(points)


def test_scaling_the_box_without_rounding_changes_nothing():
    assert np.array_equal(visited(valley, -1, 1, 6000), visited(valley, -(2.0**30), 2.0**30, 6000))


def test_an_offset_and_a_moved_box_change_the_points_by_rounding_only():
    plain = visited(valley, -1, 1, 40)
    assert visited(lambda x: valley(x) - 777, -1, 1, 40) == pytest.approx(plain, abs=1e-4)
    assert visited(valley, 3, 10, 40) == pytest.approx(plain, abs=1e-4)


def test_a_run_is_the_beginning_of_one_with_a_larger_budget():
    assert np.array_equal(visited(valley, -1, 1, 1500), visited(valley, -1, 1, 3000)[:1500])


def test_it_starts_again_when_all_restarts_are_switched_off():
    off = dict.fromkeys(["large_restarts", "local_restarts", "shade_restarts"], False)
    solver = make_solver("relay", [-1] * 4, [1] * 4, 5000, 1, **off)
    drive(solver, lambda x: 1 + valley(x))
    assert solver.restart_reasons["all stages ended"] >= 1


@pytest.mark.parametrize(
    ("function", "dimension", "ceiling"),
    [
        (1, 40, 3),
        (2, 40, 40),
        (3, 10, 200),
        (9, 40, 300),
        (10, 10, 400),
        (7, 5, 2000),
        (17, 5, 1e4),
    ],
)
def test_it_reaches_the_final_target_within_a_ceiling(function, dimension, ceiling):
    problem = cocoex.BareProblem("bbob", function, dimension, 101)
    solver = make_solver("relay", [-5] * dimension, [5] * dimension, ceiling * dimension, seed=1)
    drive(solver, problem, lambda best: best <= problem.best_value() + 1e-8)
    assert solver.best_f <= problem.best_value() + 1e-8


def test_a_star_in_many_variables_comes_in_parts_that_change_no_point(monkeypatch):
    def visit():
        points = []
        solver = make_solver("relay", [-5] * 7, [5] * 7, 60, seed=1)
        drive(solver, lambda x: points.append(x.tolist()) or abs(x - 1).max())
        return points

    solver = make_solver("relay", [-5] * 10_000, [5] * 10_000, 2000, seed=1)
    solver.tell(solver.ask(), [0])
    assert solver.ask().nbytes < 40e6
    whole = visit()
    monkeypatch.setattr("bbobkit.solvers.relay.opening._LARGEST_BATCH", 21)
    assert visit() == whole
