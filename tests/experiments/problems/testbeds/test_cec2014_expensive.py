"""The CEC 2014 expensive functions at points whose values are worked by hand."""

import math

import numpy as np
import pytest

from bbobkit.experiments.problems.testbeds.cec2014_expensive import BED, shift_and_matrix


@pytest.mark.parametrize("dimension", [10, 20, 30])
@pytest.mark.parametrize("function", range(1, 9))
def test_the_minimum_is_0_at_the_shift_in_table_1s_range(function, dimension):
    problem, (shift, matrix) = (
        BED.build(function, dimension, 1),
        shift_and_matrix(function, dimension),
    )
    bound = {5: 32, 6: 600}.get(function, 20)
    assert problem.upper.tolist() == (-problem.lower).tolist() == [bound] * dimension
    assert problem.objective(shift) == 0
    assert np.abs(shift).max() <= 10
    assert np.linalg.cond(matrix) == pytest.approx(2)


@pytest.mark.parametrize(
    ("function", "z", "rotated", "value"),
    [
        (1, 2, False, 40),
        (2, 2, False, 220),
        (3, 2, True, 220),
        (4, 1.6, False, 40),
        (4, -0.4, False, 0),
        (5, 1, False, 20 * (1 - math.exp(-0.2))),
        (6, 2 * np.pi * np.sqrt(np.arange(1, 11)), False, 55 * math.pi**2 / 1000),
        (7, 1 / 0.104, True, 9 * 401),
        (8, 0.5 / 0.256, True, 10 * 20.25),
    ],
)
def test_known_values(function, z, rotated, value):
    shift, matrix = shift_and_matrix(function, 10)
    step = np.linalg.solve(matrix, np.full(10, z)) if rotated else z
    assert BED.build(function, 10, 1).objective(shift + step) == pytest.approx(value)


def test_every_instance_is_the_same_problem():
    first, second = (BED.build(8, 10, instance).objective(np.ones(10)) for instance in (1, 2))
    assert first == second
