import numpy as np
import pytest

from bbobkit.solvers.reference_set import tabu
from bbobkit.solvers.reference_set.tabu import TabuSimplex, tabu_line_search


@pytest.fixture
def scanned(monkeypatch):
    """The variable and the starting point of each line that is scanned."""
    lines, best_on_line = [], tabu.best_on_line

    def spy(box, point, variable, spacing, **grid):
        lines.append((variable, point.tolist()))
        return best_on_line(box, point, variable, spacing, **grid)

    monkeypatch.setattr(tabu, "best_on_line", spy)
    return lines


@pytest.mark.parametrize(
    ("dimension", "expected"),
    [
        (1, [0, 0, 0]),
        (4, [0, 1, 2, 3, 0, 1]),
        # ts = 3 and tenure = 2: the first of an iteration is free again in the next.
        (5, [0, 1, 2, 0, 3, 4, 0, 1, 2]),
    ],
)
def test_a_variable_stays_tabu_for_its_tenure(dimension, expected, scanned, run_steps, cube, at):
    # On a plateau the variables are equally attractive, so only the memory changes the choice.
    steps = tabu_line_search(cube(dimension, 0, 100), at([50] * dimension, 1), 0.01)
    run_steps(steps, lambda x: 0.0)
    assert [variable for variable, _ in scanned] == expected


def test_only_an_iterations_first_move_may_be_for_the_worse(scanned, run_steps, cube, at):
    start = at([0] * 4, 0)
    best, _ = run_steps(
        tabu_line_search(cube(4, -50, 50), start, 0.01), lambda x: [1, 2, 3, 4] @ x**2
    )
    assert scanned == [(0, [0] * 4), (1, [-1, 0, 0, 0]), (2, [-1, 0, 0, 0]), (3, [-1, 0, -1, 0])]
    assert best is start


def test_a_worse_move_escapes_from_a_minimum_along_both_axes(run_steps, cube, at):
    values = {(0, 0): 1.0, (1, 0): 2.0, (1, 30): 0.0}
    steps = tabu_line_search(cube(2, -50, 50), at([0, 0], 1), 0.01)
    best, _ = run_steps(steps, lambda x: values.get(tuple(x), 9.0))
    assert best.point.tolist() == [1, 30]


def test_it_can_be_stopped_after_any_line(scanned, run_steps, cube, at):
    run_steps(
        tabu_line_search(cube(6, 0, 1), at([0.5] * 6, 3), 0.01, lambda: len(scanned) == 2), sum
    )
    assert len(scanned) == 2


def test_the_simplex_is_tabu_near_the_vertices_of_an_earlier_start(run_steps, cube, at):
    simplex = TabuSimplex(cube(2, 0, 100), 0.01, memory=10)
    _, visited = run_steps(simplex.improve(at([20, 20], 0)), lambda x: 0.0)
    assert visited.tolist() == [[35, 20], [20, 35]]  # pt = 15·h
    for point, is_tabu in (([21, 20], True), ([35, 19.1], True), ([21.1, 20], False)):
        start = at(point, 0)
        assert simplex.is_tabu(start.point) == is_tabu
        assert len(run_steps(simplex.improve(start), lambda x: 0.0)[1]) == (0 if is_tabu else 2)


@pytest.mark.parametrize(("memory", "expected"), [(0, [0, 0, 0]), (2, [0, 1, 1])])
def test_the_simplex_remembers_only_its_last_starts(memory, expected, run_steps, cube, at):
    simplex, starts = TabuSimplex(cube(1, 0, 100), 0.01, memory), [10.0, 40.0, 70.0]
    for start in starts:
        run_steps(simplex.improve(at(start, 0)), lambda x: 0.0)
    assert [simplex.is_tabu(np.array([start])) for start in starts] == expected
