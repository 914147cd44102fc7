"""The names that cocopp gets."""

import re

from hypothesis import given
from hypothesis import strategies as st

from bbobkit.postprocess.official.labels import MAX_LENGTH, make_labels


def test_default_names_stay_readable():
    names = ["shade-lm", "shade-lm-pop4-to-10", "shade-lm_b1e4_s2", "r-shade_pbest_rate=0.2"]
    assert make_labels(names) == [name.replace("_", " ") for name in names]


def test_a_sweep_keeps_its_values():
    names = [f"r-shade_memory_size={size}_population_factor=2.5" for size in (5, 100)]
    assert make_labels(names) == [
        "r-shade mem siz=5 pop fac=2.5",
        "r-shade mem siz=100 pop fac=2.5",
    ]


PIECES = st.sampled_from(["data", "best", ".tgz", ".", "a", "A", "1", "_", "long-name" * 3])


@given(st.lists(st.text() | st.lists(PIECES).map("".join), min_size=1, max_size=12))
def test_any_names_give_distinct_labels_that_cocopp_leaves_alone(names):
    labels = make_labels(names)
    assert len({label.casefold() for label in labels}) == len(names)
    for label in labels:
        assert len(label) <= MAX_LENGTH
        assert re.fullmatch(r"[A-Za-z0-9(),][A-Za-z0-9+=(),. -]*(?<! )", label)
        assert not re.search(r"^best|data|Data|DATA|\.[tz]", label)
