"""Pickles and copies of users' solvers. Those of ours are in test_same_search.py."""

import copy
import itertools
import pickle

import numpy as np
import pytest

from bbobkit.solvers import InputError, Solver, SolverError, make_solver, minimize
from bbobkit.solvers.shade.r_shade import RShade, RShade10e2


def advance(solver, batches=3):
    visited = []
    for _ in range(batches):
        points = solver.ask()
        solver.tell(points, np.where(points[:, 0] < 0.2, np.nan, points.sum(axis=1)))
        visited += points.tolist()
    return visited


def walk(f, lower, upper, budget, rng, step=1.0):
    f(lower + step * rng.random(len(lower)))


class Maximiser(Solver):
    def __init__(self, corner, *, scale):
        super().__init__(0 * corner, corner, budget=100)
        self.mean, self.scale = self.box.sample(self.rng, 1)[0], scale

    def tell(self, points, values):
        super().tell(points, -values)

    def search(self):
        while True:
            points = self.box.clip(self.rng.normal(self.mean, self.scale, (4, 2)))
            self.mean = points[(yield points).argmin()]


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_users_solvers_without_a_seed(clone):
    corner = np.ones(2)
    solvers = [Maximiser(corner, scale=0.1), make_solver(walk, [0, 0], corner, 100, step=0.5)]
    corner[:] = 7
    for solver in solvers:
        advance(solver)
        other = clone(clone(solver))
        assert advance(other) == advance(solver)
        assert other.restarts == solver.restarts


def test_a_pickle_takes_twelve_bytes_per_evaluation_in_any_dimension():
    solver = make_solver("random-search", [0] * 50, [1] * 50, budget=10_000, seed=1)
    empty = len(pickle.dumps(solver))
    advance(solver)
    assert len(pickle.dumps(solver)) - empty == pytest.approx(12 * solver.evaluations, abs=10)


@pytest.mark.parametrize("told", [2, 3])
def test_a_replay_that_diverges_is_refused_even_if_the_point_was_only_asked(told):
    calls = itertools.count()

    def forgetful(f, lower, upper, budget, rng):
        f([[0.5]] if budget > 98 else [[next(calls) / 10]])

    solver = make_solver(forgetful, [0], [1], budget=100, seed=1)
    advance(solver, told)
    solver.ask()
    with pytest.raises(InputError, match=r"cannot restore .* diverges at evaluation 3"):
        copy.copy(solver)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("revision", 2, "revision = 1, not 2"), ("options", RShade10e2.options, "factor = 3.96, not")],
)
def test_a_pickle_of_another_version_is_refused(name, value, message, monkeypatch):
    pickled = pickle.dumps(RShade([0], [1], budget=10))
    monkeypatch.setattr(RShade, name, value)
    with pytest.raises(InputError, match=message):
        pickle.loads(pickled)


def test_the_fast_path_keeps_no_history_to_copy():
    class Vain(Solver):
        def search(self):
            yield self.box.lower
            copy.copy(self)

    with pytest.raises(SolverError, match=r"runs by ask\(\) and tell"):
        minimize(np.sum, [(0, 1)], Vain, budget=2)
