"""`l-bfgs-b` and `slsqp` in any units."""

import pickle

import numpy as np
import pytest

from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.baselines import scipy_methods

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("name", ["l-bfgs-b", "slsqp"]),
]


def bowl(z):
    return float((z[0] - 0.3) ** 2 + 10 * (z[1] - z[0] ** 2) ** 2)


@pytest.mark.parametrize(
    ("origin", "width", "height"),
    [
        (0, [1e-12, 1e15], 1),
        (0, 1e40, 1),
        (1e6, 1, 1),
        (0, 1, 1e-25),
        (0, 1, 1e25),
        (0, 1e-9, 1e-90),
    ],
)
def test_the_error_is_as_small_as_in_ordinary_units(name, origin, width, height):
    bounds = np.transpose([origin + np.zeros(2), origin + np.ones(2) * width])
    result = minimize(
        lambda x: height * bowl((x - origin) / width), bounds, name, budget=600, seed=1
    )
    assert result.fun / height < 1e-11


def keep_units(monkeypatch):
    monkeypatch.setattr(scipy_methods, "variable_units", lambda box: None)
    monkeypatch.setattr(scipy_methods, "value_unit", lambda *values: 1.0)


def finish(solver, f, until=300):
    visited = []
    while solver.evaluations < until:
        points = solver.ask()
        solver.tell(points, list(map(f, points)))
        visited += points.tolist()
    return visited


@pytest.mark.parametrize("f", [lambda x: 1e8 * bowl(x), lambda x: -np.exp(-40 * x @ x)])
def test_ordinary_problems_and_narrow_wells_keep_their_units(name, f, monkeypatch):
    points = finish(make_solver(name, [-5, -5], [5, 5], 300, seed=1), f)
    keep_units(monkeypatch)
    assert finish(make_solver(name, [-5, -5], [5, 5], 300, seed=1), f) == points


def test_what_was_saved_without_rescaling_goes_on_so(name, monkeypatch, tmp_path):
    def f(x):
        return bowl(1e4 * x)

    path, settings = tmp_path / "fit.ckpt", {"budget": 300, "seed": 1}
    with monkeypatch.context() as earlier:
        earlier.setattr(type(make_solver(name, [0], [1], 1)), "revision", 1)
        minimize(f, [(0, 1e-4)] * 2, name, checkpoint=path, **settings)
        solver = make_solver(name, [0, 0], [1e-4, 1e-4], **settings)
        finish(solver, f, until=20)
        saved, rest = pickle.dumps(solver), finish(solver, f)
    assert finish(pickle.loads(saved), f) == rest
    whole = path.read_bytes()
    path.write_bytes(whole[: -16 * 250])
    minimize(f, [(0, 1e-4)] * 2, name, checkpoint=path, **settings)
    assert path.read_bytes() == whole
