"""The wrapper of cec2013lsgo hides the package's pitfalls."""

import sys
from importlib import resources, util

import numpy as np
import pytest

from bbobkit.experiments.problems.testbeds.cec2013_lsgo import BED
from bbobkit.solvers import InputError

pytestmark = pytest.mark.skipif(
    not util.find_spec("cec2013lsgo"),
    reason="needs the optional cec2013lsgo: make reproduce PAPER=shade-ils QUICK=1",
)


def shift(function):
    return np.loadtxt(resources.files("cec2013lsgo") / "cdatafiles" / f"F{function}-xopt.txt")


@pytest.mark.parametrize(("function", "bound"), [(1, 100), (2, 5), (3, 32), (8, 100), (15, 100)])
def test_the_minimum_is_0_at_the_shift(function, bound):
    problem = BED.build(function, 1000, 1)
    assert problem.upper.tolist() == (-problem.lower).tolist() == [bound] * 1000
    assert problem.objective(shift(function)) == pytest.approx(0, abs=1e-12)


def test_two_functions_can_be_used_in_turn():
    elliptic, rosenbrock = (BED.build(function, 1000, 1).objective for function in (1, 12))
    for _ in range(2):
        assert elliptic(shift(1)) == 0
        assert rosenbrock(shift(12)) == 999


def test_a_short_point_is_refused():
    with pytest.raises(InputError, match="1000 variables"):
        BED.build(1, 1000, 1).objective(np.zeros(10))


def test_no_file_is_written_at_the_first_milestone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    objective, x = BED.build(12, 1000, 1).objective, np.zeros(1000)
    for _ in range(120_001):
        objective(x)
    assert not list(tmp_path.iterdir())


def test_the_stand_in_for_pkg_resources_does_not_stay():
    BED.build(1, 1000, 1)
    assert "pkg_resources" not in sys.modules or sys.modules["pkg_resources"].__spec__
