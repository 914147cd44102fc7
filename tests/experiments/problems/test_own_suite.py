"""A user's problems get all that a user's solver gets."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds

from bbobkit.experiments import FailedRunsError, Problem, run
from bbobkit.experiments.planning.plan import plan_experiments
from bbobkit.experiments.storage.status import status_of
from bbobkit.experiments.storage.store import Experiment
from bbobkit.solvers import InputError, minimize

SMALL = {"instances": "1-2", "budget": 30, "jobs": 1, "progress": False}
BOX = [(-1, 2), (300, 900)]
SUITE = """
import numpy as np
from bbobkit.experiments import Problem

CENTRE = np.loadtxt("centre.txt")
def bowl(x):
    x -= CENTRE
    return x @ x
problems = [Problem(bowl, [(-1, 2)] * 2, optimum=0), Problem(bowl, [(1, 2)] * 3, name="corner")]
"""


def records(path):
    return Experiment.open(path).survey().records


def test_a_run_spends_its_budget_and_stores_the_point_that_minimize_finds(folder):
    def half_defined(x):
        return (x[0] - 1) ** 2 + x[1] if x[0] > 0 else math.nan

    [path] = run("r-shade", suite=Problem(half_defined, BOX), **SMALL)
    assert len(records(path)) == 2
    for record in records(path).values():
        alone = minimize(half_defined, BOX, "r-shade", budget=60, seed=record.seed)
        assert (record.evaluations, record.best_value) == (60, alone.fun)
        assert record.best_x == alone.x.tolist()
        assert record.trace[-1][1] == alone.fun


@pytest.mark.slow
def test_a_file_resumes_and_an_edit_of_its_code_or_data_never_mixes(terminal):
    Path("fit.py").write_text(SUITE)
    Path("centre.txt").write_text("0.5")
    command = ["run", "r-shade", "--suite", "fit.py:problems", "--budget", 30, "--jobs", 1]
    assert "corner" in terminal(*command, "--instances", 1)
    assert "(2 were there already)" in terminal(*command, "--instances", "1-2")
    [path] = terminal.folder.glob("exdata/r-shade_problems-*_b30")
    assert {key[:2] for key in records(path)} == {(1, 2), (2, 3)}
    assert "--suite fit.py:problems" in Experiment.open(path).manifest.invocations[0].command

    names = {path.name}
    for file, text in [("centre.txt", "0.6"), ("fit.py", SUITE.replace("x @ x", "x @ x + 1"))]:
        Path(file).write_text(text)
        names.add(plan_experiments("r-shade", suite="fit.py:problems", budget=30)[0].name)
    assert len(names) == 3


def test_a_faulty_objective_fails_its_own_runs_and_is_blamed(folder):
    def hangs(x):
        while True:
            pass

    faults = {
        "raises": (lambda x: 1 // 0, "the objective of 'raises' raised ZeroDivisionError"),
        "none": (lambda x: None, "the objective of 'none' returned None, not one real number"),
        "array": (lambda x: x, "the objective of 'array' returned an array of shape (2,), not"),
        "exits": (lambda x: exit(3), "the objective of 'exits' raised SystemExit: 3"),
        "hangs": (hangs, "it passed the timeout of 0.5 s in the objective"),
    }
    suite = [Problem(f, BOX, name) for name, (f, _) in faults.items()] + [Problem(sum, BOX)]
    with pytest.raises(FailedRunsError, match="5 runs") as caught:
        run("nelder-mead", suite=suite, timeout=0.5, **SMALL | {"instances": 1})
    [path] = caught.value.folders
    reports = [file.read_text() for file in sorted(path.glob("failed/*"))]
    for report, (_, message) in zip(reports, faults.values(), strict=True):
        assert message in report.splitlines()[0]
    assert "at x = [" in reports[0]
    assert status_of(path)[0].counts == (1, 5, 0, 0)


def test_unseeded_noise_is_blamed_on_the_objective(folder, capsys):
    run("r-shade", suite=Problem(lambda x: np.random.default_rng().random(), BOX), **SMALL)
    assert "the objective gave another value" in capsys.readouterr().err


def test_debugging_reaches_the_objective(terminal):
    Path("fit.py").write_text(SUITE.replace("    x -=", "    breakpoint()\n    x -="))
    Path("centre.txt").write_text("0.25")
    process = terminal.start("run", "r-shade", "--suite", "fit.py:problems", "--debug", stdin=-1)
    assert "0.75" in process.communicate("p 3 * CENTRE\nq\n")[0]
    assert not Path("exdata").exists()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Problem(sum, [(0, 1), (2, 1)]), r"'sum': bounds are reversed: variable 1"),
        (lambda: Problem(sum, Bounds([0], [math.inf])), "must be finite"),
        (lambda: Problem(sum, (0, 1)), "one .lower, upper. pair per variable"),
        (lambda: Problem(BOX, sum), "objective must be a function"),
        (lambda: Problem(sum, BOX, optimum=[0, 300]), "the optimum is the lowest value"),
        (lambda: Problem(sum, BOX, name=" "), "must not be empty"),
        (lambda: Problem(sum, BOX, name="\x1b[2J"), "control characters"),
        (lambda: [Problem(sum, BOX), Problem(max, BOX, "sum")], "2 problems are named 'sum'"),
        (lambda: [sum], "must be a Problem or a list of them"),
        (list, "has 0 problems"),
        (lambda: "fit.py", "as in fit.py:problems"),
        (lambda: "fit.py:problems", "no suite file fit.py"),
    ],
)
def test_a_bad_suite_is_refused(make, message, folder):
    with pytest.raises(InputError, match=message):
        run("r-shade", suite=make())
    assert not list(folder.iterdir())


def test_a_bad_problem_in_a_file_gets_one_line(terminal):
    Path("centre.txt").write_text("0")
    Path("fit.py").write_text(SUITE.replace("(1, 2)", "(2, 1)"))
    [line] = terminal("run", "r-shade", "--suite", "fit.py:problems", status=2).splitlines()
    assert "problem 'corner': bounds are reversed" in line


def test_two_modules_of_one_name_are_refused(folder):
    for name, text in [("a", "def search(f, lower, upper, budget, rng): ..."), ("b", SUITE)]:
        (folder / name).mkdir()
        (folder / name / "tools.py").write_text(f"NAME = {name!r}")
        (folder / name / "main.py").write_text(f"import tools\n{text}")
    Path("centre.txt").write_text("0")
    with pytest.raises(InputError, match="would both be the module tools"):
        run("a/main.py:search", suite="b/main.py:problems")
