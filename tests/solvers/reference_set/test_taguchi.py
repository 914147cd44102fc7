import itertools

import numpy as np
import pytest

from bbobkit.solvers.reference_set.taguchi import Starts, orthogonal_array, taguchi_design

# Table 1 of the paper, whose seventh row is misprinted as 3123.
L9 = ["1111", "1222", "1333", "2123", "2231", "2312", "3132", "3213", "3321"]


def test_every_two_columns_hold_each_pair_of_levels_nine_times():
    array = orthogonal_array()
    assert array.shape == (81, 40)
    for first, second in itertools.combinations(array.T, 2):
        assert np.bincount(3 * first + second).tolist() == [9] * 9


def test_four_variables_get_the_papers_l9():
    level = {0.5: "1", 0.25: "2", 0.75: "3"}
    assert ["".join(level[x] for x in row) for row in taguchi_design(4).tolist()] == L9


@pytest.mark.parametrize(("dimension", "size"), [(1, 3), (2, 9), (13, 27), (14, 81), (40, 81)])
def test_few_variables_get_no_point_twice(dimension, size):
    assert taguchi_design(dimension).shape == (size, dimension)


def test_the_array_shifts_by_20_variables_over_each_constant_level():
    design, array = taguchi_design(100), taguchi_design(40)
    # DSize = 243·⌈n/20⌉, in which the centre comes once per window.
    assert len(design) == 243 * 5 - 4
    points = {tuple(row) for row in design.tolist()}
    for level in (0.25, 0.5, 0.75):
        assert {(level,) * 20 + tuple(row) + (level,) * 40 for row in array.tolist()} <= points


def test_starts_come_best_first_and_then_at_random(run_steps, cube):
    starts = Starts(cube(1, 0, 8), np.random.default_rng(1))
    first, visited = run_steps(starts.take(2), lambda x: -x[0])
    assert visited.ravel().tolist() == [4, 2, 6]
    assert [(s.point[0], s.value) for s in first] == [(6, -6), (4, -4)]
    second, visited = run_steps(starts.take(2), lambda x: -x[0])
    assert [s.point[0] for s in second] == [2, visited.max()]
