import numpy as np
import pytest

from bbobkit.experiments.problems.testbeds.formulas import rastrigin, sphere
from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.core.driver import drive
from bbobkit.solvers.core.errors import InputError
from bbobkit.solvers.reference_set.scatter_search import ScatterSearch, combine
from bbobkit.solvers.reference_set.tabu import TabuSimplex


def test_a_combination_is_the_best_of_the_midpoint_and_two_exterior_points(run_steps, cube):
    x, y = np.array([3.0, 3.0]), np.array([9.0, 6.0])
    best, visited = run_steps(combine(cube(2, 0, 10), x, y), sum)
    assert visited.tolist() == [[6, 4.5], [1, 2], [10, 7]]  # the last is (11, 7), clipped
    assert best.point.tolist() == [1, 2]


def test_only_the_best_8_of_the_28_combinations_are_improved():
    values, improved = [], []

    class Unimproved(ScatterSearch):
        def _improve(self, start):
            improved.append(start.value)
            return start
            yield

    solver = Unimproved([-5] * 3, [5] * 3, 100 + 28 * 3 + 1, seed=1)
    drive(solver, lambda x: values.append(sphere(x)) or values[-1])
    assert improved == sorted(np.reshape(values[100:-1], (28, 3)).min(axis=1))[:8]


@pytest.mark.parametrize(("budget", "due"), [(2000, 1200), (50_000, 3000)])
def test_the_post_processing_gets_the_last_two_fifths_of_a_round(budget, due, monkeypatch):
    solver = make_solver("sts", [-5] * 10, [5] * 10, budget, seed=1)
    starts, improve = [], TabuSimplex.improve

    def spy(self, start):
        starts.append((solver.evaluations, start.value == solver.best_f))
        return improve(self, start)

    monkeypatch.setattr(TabuSimplex, "improve", spy)
    drive(solver, sphere, lambda best: bool(starts))
    evaluations, from_the_best = starts[0]
    assert due <= evaluations <= due + 120  # one line and its probes
    assert from_the_best


@pytest.mark.parametrize(
    ("improvement", "budget"),
    [
        ("line", 30_000),
        ("tabu-line", 30_000),
        ("simplex", 600),
        ("tabu-simplex", 600),
        ("hybrid", 1500),
    ],
)
def test_every_variant_reaches_1e_8_under_an_offset(improvement, budget):
    def objective(x):
        return sphere(x - 1.234) - 500

    result = minimize(
        objective, [(-5, 5)] * 3, "scatter-search", budget=budget, seed=1, improvement=improvement
    )
    assert result.fun + 500 < 1e-8


def test_sts_solves_rastrigin_in_20_variables_within_table_5s_budget():
    assert minimize(rastrigin, [(-2.56, 5.12)] * 20, "sts", budget=10_000, seed=1).fun < 1e-3


@pytest.mark.parametrize("improvement", ["line", "tabu-line", "simplex", "tabu-simplex", "hybrid"])
def test_it_restarts_when_the_sample_is_used_up(improvement):
    solver = make_solver("sts", [0, 0], [1, 1], 10_000, 1, improvement=improvement, sample_size=14)
    drive(solver, lambda x: 0.0)
    assert list(solver.restart_reasons) == ["diverse solutions used up"]


def test_the_sample_must_fill_the_reference_set():
    with pytest.raises(InputError, match=r"sample_size must be at least .* = 8, not 7"):
        make_solver("sts", [0], [1], 100, sample_size=7)


@pytest.mark.parametrize(
    "reading", [{"fixed_grid": True}, {"improvement": "simplex", "line_first": True}], ids=str
)
def test_only_the_other_readings_solve_rastrigin_as_table_3_does(reading):
    def gap(**options):
        bounds = [(-2.56, 5.12)] * 10
        return minimize(rastrigin, bounds, "scatter-search", budget=5000, seed=1, **options).fun

    assert gap(**reading) < 1e-3 < 0.1 < gap(improvement=reading.get("improvement", "line"))
