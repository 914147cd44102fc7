"""MVMO's parts against values worked from the paper's equations."""

import math

import numpy as np
import pytest
from scipy.optimize import rosen

from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.mvmo.mapping import DRAWS, MEAN, SHAPE, TRACKER, Archive, mapping, mutate
from bbobkit.solvers.mvmo.solver import mutation_counts


def test_the_mapping_by_equations_9_to_11():
    # With e^-s1 = 1/16 and e^-s2 = 1/4: h(1/2) = 9/16, h(0) = 3/16 and h(1) = 63/64.
    expected = 9 / 16 + (1 - 63 / 64 + 3 / 16) / 2 - 3 / 16
    assert mapping(0.25, math.log(16), math.log(4), 0.5) == pytest.approx(expected)


@pytest.mark.parametrize("shapes", [(0.1, 3), (10, 10), (400, 2)])
def test_the_mapping_rises_from_0_to_1(shapes):
    curve = [mapping(0.3, *shapes, x) for x in np.linspace(0, 1, 50)]
    assert (curve[0], curve[-1]) == pytest.approx((0, 1))
    assert (np.diff(curve) > 0).all()


@pytest.mark.parametrize("x", [0.1, 0.5, 0.9])
def test_zero_shapes_give_a_straight_line_and_large_ones_the_mean(x):
    assert mapping(0.3, 0.0, 0.0, x) == pytest.approx(x)
    assert mapping(0.3, 500.0, 500.0, x) == pytest.approx(0.3)


def archive_of(capacity, *entries):
    (first, value), *others = entries
    archive = Archive(capacity, np.array(first), value, np.random.default_rng(1))
    for point, value in others:
        archive.offer(np.array(point), value)
    return archive


def test_the_archive_keeps_the_best_points_in_order():
    values = [5.0, 7.0, 1.0, 9.0, 6.0, math.inf]
    archive = archive_of(3, *(([value / 10], value) for value in values))
    assert archive.values.tolist() == [1, 5, 6]
    assert archive.points[:, 0].tolist() == [0.1, 0.5, 0.6]


def test_mean_and_variance_count_distinct_values_only():
    archive = archive_of(5, ([0.2, 0.1], 3.0), ([0.2, 0.4], 2.0), ([0.6, 0.7], 1.0))
    assert archive.statistics[MEAN] == pytest.approx([0.4, 0.4])
    assert archive.statistics[SHAPE] == pytest.approx(-np.log([0.04, 0.06]))


def test_zero_variance_keeps_the_last_shape():
    archive = archive_of(2, ([0.2], 3.0), ([0.6], 2.0), ([0.6], 1.0))
    assert archive.statistics[[MEAN, SHAPE], 0] == pytest.approx([0.6, -math.log(0.04)])


def mutated(mean, shape, tracker, x=0.4, side=0.0, kind=0.0, snap=0.9):
    """One variable's new value and tracker, with fs* = 2, Δd = 1.25 and eq. 12's rand = 0.5."""
    child, statistics = np.zeros(1), np.array([[mean], [shape], [tracker]], dtype=float)
    draws = np.array([[0, x, 0.5, side, kind, 0.5, snap]])
    mutate(child, np.arange(1), 0, statistics, 2.0, 0.25, draws)
    return child[0], statistics[TRACKER, 0]


def test_the_second_shape_moves_towards_the_first_by_equation_14():
    assert mutated(0.3, 3, 1)[1] == 1.25
    assert mutated(0.3, 3, 5)[1] == 4


def test_both_shapes_are_scaled_and_take_either_side():
    assert mutated(0.3, 3, 5)[0] == pytest.approx(mapping(0.3, 9.0, 12.0, 0.4))
    assert mutated(0.3, 3, 5, side=0.9)[0] == pytest.approx(mapping(0.3, 12.0, 9.0, 0.4))
    assert mutated(0.3, 3, 5, kind=0.9)[0] == pytest.approx(mapping(0.3, 3.75, 5.0, 0.4))


def test_before_any_variance_the_draw_is_uniform():
    assert mutated(0.3, 0, 5) == (0.4, 5)


@pytest.mark.parametrize(
    ("mean", "snap", "expected"),
    [(0.01, 0.1, 0), (0.99, 0.1, 1), (0.01, 0.3, 0.01), (0.03, 0, 0.03)],
)
def test_a_value_near_a_bound_sometimes_snaps_to_it(mean, snap, expected):
    assert mutated(mean, 50, 50, snap=snap)[0] == pytest.approx(expected)


def test_the_cursors_variable_and_distinct_others_are_mutated():
    rng, variables, hits = np.random.default_rng(1), np.arange(6), np.zeros(6)
    for _ in range(1000):
        child = np.full(6, -1.0)
        mutate(child, variables, 4, np.zeros((3, 6)), 1.0, 0.25, rng.random((3, DRAWS)))
        assert (child >= 0).sum() == 3
        hits += child >= 0
    assert hits[4] == 1000
    assert np.delete(hits, 4) == pytest.approx(400, abs=50)


def test_mutation_counts_by_equations_6_and_7():
    progress, uniforms = np.array([0, 0, 0, 0.5, 0.5, 1]), np.array([1, 0.25, 0, 1, 0.4, 1])
    assert mutation_counts(5, 15, progress, uniforms).tolist() == [5, 13, 15, 10, 13, 15]


def batches(budget, **options):
    """Each batch's size, with the evaluations and restarts before it, in 10 variables."""
    solver = make_solver("mvmo", [-5] * 10, [5] * 10, budget, 1, **options)
    while not solver.done:
        points = solver.ask()
        yield len(points), solver.evaluations, solver.restarts
        solver.tell(points, rosen(points.T))


def test_the_local_search_starts_after_23_percent_of_the_horizon():
    assert next(at for size, at, _ in batches(500) if size == 10) == 115
    assert next(at for size, at, _ in batches(200) if size == 10) == 46
    assert {size for size, _, _ in batches(500, local_search_start=1)} == {1}


def test_horizons_start_at_50_per_variable_and_double():
    starts = {}
    for _, at, restarts in batches(4000):
        starts.setdefault(restarts, at)
    assert starts == {0: 0, 1: 500, 2: 1500, 3: 3500}


def test_the_mapping_alone_solves_a_separable_multimodal_function():
    def rastrigin(x):
        return float(((x - 1) ** 2 + 10 * (1 - np.cos(2 * np.pi * x))).sum())

    options = {"local_search_start": 1, "horizon_factor": 2000}
    assert minimize(rastrigin, [(-5, 5)] * 5, "mvmo", budget=10_000, seed=1, **options).fun < 1e-3
