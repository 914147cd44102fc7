import itertools

import numpy as np
import pytest
from scipy.optimize import rosen

from bbobkit.experiments.problems.testbeds import soco
from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.core.driver import drive
from bbobkit.solvers.reference_set.path_relinking import EvoPr, PathRelinking, relinking_triples


def without_local_search(kind, objective, budget, **options):
    """Runs a solver in 5 variables. Returns it, and the start and scale of each improvement."""
    calls = []

    class Unimproved(kind):
        def _improve(self, start, scale=1.0):
            calls.append((start, scale))
            return start
            yield

    solver = Unimproved([0] * 5, [4] * 5, budget, 1, **options)
    drive(solver, objective)
    return solver, calls


def test_the_triples_of_section_2():
    assert relinking_triples(4) == [(0, 1, 2), (0, 2, 3), (1, 2, 3)]
    assert {(0, 1, 2), (2, 4, 5)} <= set(relinking_triples(6))
    assert len(relinking_triples(10)) == 36


def test_pr_improves_the_best_start_and_36_paths_then_restarts_from_the_next_points():
    def objective(x):
        return float(x @ 3.0 ** np.arange(5))

    solver, calls = without_local_search(PathRelinking, objective, 27 + 36 * 4 + 1)
    assert [scale for _, scale in calls[:37]] == [1] * 37
    assert [scale for _, scale in calls[37:41]] == pytest.approx([1e-2, 1e-4, 1e-6, 1e-8])
    assert solver.restart_reasons == {"all paths explored": 1}
    assert calls[0][0].value == solver.best_f < calls[41][0].value


def test_evopr_rebuilds_and_refines_when_nothing_enters_and_restarts_after_an_idle_cycle():
    # The design and a random batch, then paths of 4 points: the first 3 triples, the 2 with the
    # polished solution, and 4 new starts on each of 2 × 5 grids.
    budget = 27 + 81 + 4 * (3 + 2 + 4 * 10)
    solver, calls = without_local_search(EvoPr, lambda x: 0.0, budget)
    assert [scale for _, scale in calls[:15]] == pytest.approx([1] * 7 + [1e-2] * 4 + [1e-4] * 4)
    assert solver.restarts == 0
    solver, _ = without_local_search(EvoPr, lambda x: 0.0, budget + 1)
    assert solver.restart_reasons == {"no grid improved the best": 1}


@pytest.mark.parametrize(
    ("refinement", "scales"),
    [("stalled", [1, 1, 1]), ("always", [1, 1e-2, 1e-4]), ("never", [1, 1, 1])],
)
def test_evopr_keeps_its_grid_while_the_best_improves(refinement, scales):
    falling = itertools.count(0, -1)
    _, calls = without_local_search(EvoPr, lambda x: next(falling), 99, refinement=refinement)
    assert [scale for _, scale in calls[:9:3]] == pytest.approx(scales)


def test_evopr_rebuilds_after_max_iter_iterations_even_if_solutions_still_enter():
    falling = itertools.count(0, -1)
    options = {"refinement": "always", "rebuild_interval": 2}
    _, calls = without_local_search(EvoPr, lambda x: next(falling), 99, **options)
    assert [scale for _, scale in calls[:11]] == pytest.approx([1] * 3 + [1e-2] * 7 + [1e-4])


@pytest.mark.parametrize("linking", ["straight", "orthogonal"])
@pytest.mark.parametrize(("name", "budget"), [("pr", 25_000), ("evopr", 15_000)])
def test_it_reaches_1e_8_under_an_offset(name, budget, linking):
    result = minimize(
        lambda x: rosen(x - 0.7) - 500, [(-5, 5)] * 3, name, budget=budget, seed=1, linking=linking
    )
    assert result.fun + 500 < 1e-8


def test_evopr_solves_rastrigin_in_50_variables_within_the_papers_budget():
    problem = soco.BED.build(4, 50, 1)
    solver = make_solver("evopr", problem.lower, problem.upper, 250_000, seed=1)
    drive(solver, problem.objective, lambda best: best < 0.0496)
    assert solver.best_f < 0.0496  # the paper's mean
