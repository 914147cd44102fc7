"""One contract for every solver in the registry, with no exemption."""

import functools

import numpy as np
import pytest

from bbobkit.solvers import make_solver, minimize, solver_names
from bbobkit.solvers.core.contract import CHECKS, Case

pytestmark = [pytest.mark.parametrize("name", solver_names()), pytest.mark.filterwarnings("error")]


@pytest.mark.parametrize("check", CHECKS)
def test_contract(name, check, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CHECKS[check](functools.partial(make_solver, name))
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def test_another_seed_gives_other_points(name):
    factory = functools.partial(make_solver, name)
    case = Case(budget=3000)
    assert not np.array_equal(case.visit(factory, seed=1), case.visit(factory, seed=2))


def test_the_runners_fast_path_visits_the_points_of_ask_and_tell(name):
    case, visited = Case(), []

    def objective(x):
        visited.append(x)
        return case.objective((x + 5) / 10)

    minimize(objective, [(-5, 5)] * 3, name, budget=case.budget, seed=1)
    assert np.array_equal(visited, case.visit(functools.partial(make_solver, name)))
