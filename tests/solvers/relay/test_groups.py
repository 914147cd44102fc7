"""Variables that interact only within groups."""

import math

import cocoex
import numpy as np
import pytest

from bbobkit.solvers import make_solver
from bbobkit.solvers.core.driver import drive
from bbobkit.solvers.relay.groups import find_groups, search_groups


def parts(x):
    """A chain, a pair of another size, and two single variables."""
    chain = (x[0] * x[4]) ** 2 + math.sin(x[4] + x[7])
    return chain + 1e6 * (x[1] - x[5]) ** 2 + x[2] ** 2 + abs(x[3]) + x[6]


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        (parts, [[0, 4, 7], [1, 5], [2, 3, 6]]),
        (lambda x: 1e-9 * parts(x) + 1e-3, [[0, 4, 7], [1, 5], [2, 3, 6]]),
        (lambda x: x @ x, [list(range(8))]),
        (lambda x: x.sum() ** 2, [list(range(8))]),
        # The last two variables matter, and interact with the rest, only where x[7] is near 0.
        (lambda x: (x[:6].sum() + x[6] * math.exp(-500 * x[7])) ** 2, [list(range(8))]),
        (lambda x: 1.0 if (x == 0.4).all() else math.inf, [list(range(8))]),
    ],
)
def test_groups_are_found_through_indirect_links_too(run_steps, at, objective, expected):
    steps = find_groups(at([0.4] * 8, objective), np.random.default_rng(1))
    groups, visited = run_steps(steps, objective)
    assert sorted(map(sorted, groups)) == expected
    assert len(visited) <= 7 * 8


def test_a_group_is_told_none_of_the_others_gains(run_steps, at):
    told = []

    def search(start):
        for step in range(1, 50):
            point = start.point - step / 64
            told.append((yield point) - start.value - (point - start.point).sum())

    steps = search_groups(at([1, 1, 1], sum), [[0, 2], [1]], search)
    _, visited = run_steps(steps, sum)
    assert told == [0] * (49 + 20)
    assert (visited[-1] * 64).tolist() == [64 - 49, 64 - 20, 64 - 49]


def test_four_rugged_parts_are_solved_one_by_one():
    problems = [cocoex.BareProblem("bbob", 15, 2, instance) for instance in range(101, 105)]

    def error(x):
        return sum(own(x[i::4].copy()) - own.best_value() for i, own in enumerate(problems))

    solver = make_solver("relay", [-5] * 8, [5] * 8, 16_000, seed=1)
    visited = []
    drive(solver, lambda x: visited.append(x.copy()) or error(x), lambda best: best <= 1e-8)
    assert solver.best_f <= 1e-8
    # Most points differ from the one before in the two variables of one part, and in no other.
    moves = np.diff(visited, axis=0) != 0
    assert np.mean(moves.reshape(-1, 2, 4).all(axis=1).any(axis=1) & (moves.sum(axis=1) == 2)) > 0.5
