"""A solver named as `file.py:Name` or `module:Name`."""

import sys

import pytest

from bbobkit.solvers import InputError, make_solver, minimize


@pytest.fixture(autouse=True)
def files(folder, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (folder / "mine").mkdir()
    (folder / "mine/corner_of.py").write_text("def search(f, lower, upper, *rest): f(upper)")
    (folder / "mine/random.py").write_text("from corner_of import search")
    yield
    for name in "corner_of", "mine", "mine.corner_of":
        sys.modules.pop(name, None)


@pytest.mark.parametrize("reference", ["mine/random.py:search", "mine.corner_of:search"])
def test_it_runs(reference):
    assert make_solver(reference, [0], [4], 1).ask().tolist() == [[4]]
    assert minimize(sum, [(0, 4)], reference, budget=2, checkpoint="fit.ckpt").fun == 4


def test_an_edit_takes_effect(folder):
    for point in 1, 2:
        (folder / "edited.py").write_text(f"def search(f, *rest): f([{point}])")
        assert make_solver("edited.py:search", [0], [4], 1).ask().tolist() == [[point]]


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("mine/random.py:serch", "did you mean search"),
        ("mine/random.py", "neither path/to/file.py:Name"),
        ("yours.py:search", "no solver file yours.py"),
        ("yours.module:search", "no module yours.module"),
    ],
)
def test_a_mistake_is_named(reference, message):
    with pytest.raises(InputError, match=message):
        make_solver(reference, [0], [4], 1)
