import itertools

import pytest

from bbobkit.solvers.reference_set.elite import ReferenceSet

UNCHANGED = [10, 50, 90]


@pytest.fixture
def reference(cube, at):
    return ReferenceSet(cube(1, 0, 100), [at(90, 3), at(10, 1), at(50, 2)])


@pytest.mark.parametrize(
    ("point", "value", "in_scatter_search", "in_path_relinking"),
    [
        (11, 0.5, [11, 10, 50], [11, 50, 90]),  # the best enters, however near
        (40, 1.5, [10, 40, 50], [10, 40, 90]),
        (49, 1.5, UNCHANGED, UNCHANGED),  # too near a worse member
        (11, 1.5, UNCHANGED, [10, 11, 90]),  # too near a better one
        (11, 1.0, UNCHANGED, [10, 11, 90]),  # a tie is not the best
        (70, 3.0, UNCHANGED, UNCHANGED),  # no better than the worst
    ],
)
@pytest.mark.parametrize("rule", ["offer_for_worst", "offer_for_closest"])
def test_admission(rule, point, value, in_scatter_search, in_path_relinking, reference, at):
    expected = in_scatter_search if rule == "offer_for_worst" else in_path_relinking
    reference.subsets([])
    getattr(reference, rule)(at(point, value), threshold=0.05)
    assert reference.points.ravel().tolist() == expected
    assert reference.has_new == (expected != UNCHANGED)


def test_only_subsets_with_a_new_member_are_combined(reference, at):
    def pairs():
        return [(x[0], y[0]) for x, y in reference.subsets(itertools.combinations(range(3), 2))]

    assert pairs() == [(10, 50), (10, 90), (50, 90)]
    assert pairs() == []
    reference.keep_best(2)
    reference.add(at(30, 1.5))
    assert pairs() == [(10, 30), (30, 50)]
