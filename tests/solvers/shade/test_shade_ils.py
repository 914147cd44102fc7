"""SHADE-ILS's choice of local search and its restart, as in sections II-B and II-C."""

import math

import numpy as np
import pytest
from scipy.optimize import rosen

from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.shade import shade_ils
from bbobkit.solvers.shade.shade_ils import improvement_ratio


@pytest.mark.parametrize(
    ("before", "after", "record", "ratio"),
    [
        (200, 190, math.inf, 0.05),  # equation 1
        (-200, -210, math.inf, 0.05),
        (200, 190, 5000, 0.05),
        (1002, 1001.5, 1001, 0.5),
        (1000.5, 1000.25, 1001, 0.5),
        (0, -1, math.inf, math.inf),
        (0, 0, math.inf, 0),
        (math.inf, 3, math.inf, math.inf),
        (math.inf, math.inf, math.inf, 0),
        (-math.inf, -math.inf, -math.inf, 0),
    ],
)
def test_improvement_ratio(before, after, record, ratio):
    assert improvement_ratio(before, after, record) == pytest.approx(ratio)


@pytest.mark.parametrize(("dimension", "phase"), [(10, 500), (500, 25_000), (1000, 25_000)])
def test_a_phase_is_table_1s_at_1000_variables(dimension, phase):
    assert make_solver("shade-ils", [0] * dimension, [1] * dimension, 1).phase == phase


def scripted(monkeypatch, ratios, dimension=2, **options):
    """Run on a flat objective, with local searches that claim these ratios in turn.

    Return each one's method, the restarts before it, and its starting point.
    """
    solver = make_solver("shade-ils", [0] * dimension, [10] * dimension, 10**6, 1, **options)
    calls, script = [], iter(ratios)

    def local_search(method, point, value):
        calls.append((method, solver.restarts, point))
        yield point
        return point, value * (1 - next(script))

    monkeypatch.setattr(shade_ils, "descend", lambda m, _, x, f, n: local_search(m, x, f))
    monkeypatch.setattr(shade_ils.MtsLs1, "improve", lambda _, x, f, n: local_search("MTS", x, f))
    while len(calls) < len(ratios):
        points = solver.ask()
        solver.tell(points, [100.0] * len(points))
    return list(zip(*calls, strict=True))


def test_each_local_search_runs_once_and_then_the_one_with_the_larger_last_ratio(monkeypatch):
    methods, _, _ = scripted(monkeypatch, [0.3, 0.5, 0.4, 0.2, 0.25, 0.1, 0.1])
    a, b = methods[:2]
    assert {a, b} == {"MTS", "L-BFGS-B"}
    assert methods == (a, b, b, b, a, a, b)


def test_local_searches_that_gain_nothing_take_turns(monkeypatch):
    methods, _, _ = scripted(monkeypatch, [0] * 4)
    assert methods[0] == methods[2] != methods[1] == methods[3]


def test_it_restarts_after_three_iterations_in_a_row_below_5_percent(monkeypatch):
    # The first local search comes before the iterations.
    ratios = [0.01, 0.049, 0.049, 0.051, 0.049, 0.049, 0.049, 0.5]
    _, restarts, _ = scripted(monkeypatch, ratios)
    assert restarts == (0,) * 7 + (1,)


def test_a_restart_disturbs_an_individual_by_a_tenth_of_the_range(monkeypatch):
    def restarted(**options):
        return scripted(monkeypatch, [0] * 5, 2000, phase_factor=2, **options)[2][-1]

    individual, disturbed = restarted(restart_step=0), restarted()
    assert np.std(individual) == pytest.approx(10 / 12**0.5, rel=0.05)
    unclipped = (disturbed - individual)[np.abs(individual - 5) < 2]
    assert np.mean(unclipped) == pytest.approx(0, abs=0.1)
    assert np.std(unclipped) == pytest.approx(1, rel=0.1)


def test_it_starts_at_the_centre():
    assert make_solver("shade-ils", [0, -4], [10, 2], 9, 1).ask().tolist() == [[5, -1]]


@pytest.mark.parametrize("offset", [0, 1000, -1000])
def test_it_reaches_1e_8_whatever_the_offset(offset):
    result = minimize(lambda x: rosen(x) + offset, [(-5, 5)] * 5, "shade-ils", budget=5000, seed=1)
    assert rosen(result.x) < 1e-8
    assert result.restarts > 0
