import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from bbobkit.solvers.reference_set.diversification import FrequencyMemory, most_diverse


def test_a_sub_range_is_chosen_inversely_to_its_frequency(cube):
    memory = FrequencyMemory(cube(4000, 0, 4), np.random.default_rng(1), sub_ranges=4)
    memory.frequencies[:] = before = [1, 2, 4, 4]
    chosen = memory.diverse_points(1, 0.0)[0].astype(int)
    assert np.bincount(chosen) / 4000 == pytest.approx([1 / 2, 1 / 4, 1 / 8, 1 / 8], abs=0.02)
    assert np.array_equal(memory.frequencies - before, np.eye(4)[chosen])


def test_the_points_keep_their_distance(cube):
    points = FrequencyMemory(cube(2, 0, 10), np.random.default_rng(1), 4).diverse_points(30, 0.08)
    assert points.shape == (30, 2)
    assert pdist(points).min() > 0.8


def test_a_box_too_small_for_the_distance_is_filled_anyway(cube):
    points = FrequencyMemory(cube(1, 0, 1), np.random.default_rng(1), 4).diverse_points(50, 0.3)
    assert len(np.unique(points)) == 50


def test_d2_on_a_line(cube):
    # With 0 selected, the sums of 1, 4, 6 and 10 are 18, 15, 17 and 29. Without 4: 15, 15 and 23.
    candidates, selected = np.array([[1.0], [4.0], [6.0], [10.0]]), np.zeros((1, 1))
    assert most_diverse(cube(1, 0, 10), candidates, selected, 3).tolist() == [0, 2, 3]
    assert most_diverse(cube(1, 0, 10), candidates, selected, 1).tolist() == [3]


def test_d2_follows_its_definition(cube):
    candidates, selected = np.split(np.random.default_rng(1).random((42, 5)), [40])
    kept = list(range(40))
    while len(kept) > 6:
        sums = cdist(candidates[kept], np.vstack([candidates[kept], selected])).sum(axis=1)
        del kept[sums.argmin()]
    assert most_diverse(cube(5, 0, 1), candidates, selected, 6).tolist() == kept
