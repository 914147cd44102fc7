import numpy as np

from bbobkit.solvers.reference_set.linking import orthogonal_link, straight_link

A, X, Y = np.array([0.0, 0.0]), np.array([12.0, 0.0]), np.array([6.0, 12.0])


def test_the_straight_path_turns_to_y_at_its_best_point(run_steps, cube):
    best, path = run_steps(
        straight_link(cube(2, 0, 12), A, X, Y, 4), lambda p: abs(p - [4.4, 4]).sum()
    )
    assert path.tolist() == [[3, 0], [4, 0], [6, 0], [4.5, 3], [4 + 2 / 3, 4], [5, 6]]
    assert best.point.tolist() == [4 + 2 / 3, 4]


def test_the_best_point_may_lie_before_the_turn(run_steps, cube):
    best, _ = run_steps(straight_link(cube(2, 0, 12), A, X, Y, 3), sum)
    assert (best.point.tolist(), best.value) == ([4, 0], 4)


def test_the_orthogonal_path_takes_blocks_from_x_and_y_in_turn(run_steps, cube):
    a, x, y = np.zeros(6), np.ones(6), np.full(6, 2.0)
    best, path = run_steps(orthogonal_link(cube(6, 0, 2), a, x, y, 3), lambda p: abs(p.sum() - 6))
    assert path.tolist() == [[1, 1, 0, 0, 0, 0], [1, 1, 2, 2, 0, 0], [1, 1, 2, 2, 1, 1]]
    assert best.point.tolist() == [1, 1, 2, 2, 0, 0]


def test_figure_4_has_one_block_per_variable(run_steps, cube):
    _, path = run_steps(orthogonal_link(cube(2, 0, 12), A, X, Y, 3), sum)
    assert path.tolist() == [[12, 0], [12, 12]]
