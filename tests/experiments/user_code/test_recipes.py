"""The recipes of docs/recipes.md, with the real libraries and real child processes."""

import re
import runpy
import shutil

import numpy as np
import psutil
import pytest

from bbobkit.experiments import FailedRunsError, run
from bbobkit.experiments.storage.store import Experiment

# Evaluations for the sphere in 3-D: about twice what each needs, and far too few for chance.
CEILINGS = {
    "scipy_routine.py:annealing": 40,
    "ask_tell.py:cma_es": 900,
    "c_callbacks.py:crs": 2400,
    "over_pipes.py:external": 600,
}
SPHERE = {"functions": 1, "dimensions": 3, "jobs": 1}
# Neither the end of its input nor an error ends it. It refuses to start beside an earlier one.
STUBBORN = """
import os, pathlib, runpy, sys, time
import psutil
if sys.argv[2] == '1024':  # The probe has no target, so it would wait for this program's end.
    sys.exit()
here = pathlib.Path(__file__).parent
if any(psutil.pid_exists(int(file.stem)) for file in here.glob("*.pid")):
    sys.exit(9)
(here / f"{os.getpid()}.pid").touch()
try:
    runpy.run_path(str(here / "original.py"), run_name="__main__")
finally:
    time.sleep(100)
"""
# Asks for the lower bounds, for the value that it gets, and then the same with the upper bounds.
ECHO = """
for line in [input(), input()]:
    print(line, flush=True)
    print(input(), flush=True)
    input()
"""


def records(path):
    return list(Experiment.open(path).survey().records.values())


@pytest.fixture
def piped_to(folder, repository):
    """The file of the recipe for pipes, beside another program."""

    def copy(program):
        shutil.copy(repository / "examples/stand_in.py", folder / "original.py")
        (folder / "stand_in.py").write_text(program)
        return shutil.copy(repository / "examples/over_pipes.py", folder)

    return copy


@pytest.fixture(scope="module")
def two_commands(repository, tmp_path_factory):
    """The experiments of each recipe. All share a command, because a worker is slow to start."""
    solvers = [f"{repository}/examples/{recipe}" for recipe in CEILINGS]
    first = run(solvers, out=tmp_path_factory.mktemp("first"), instances="1-3", **SPHERE)
    # Without the first run, so that a generator which outlives its run would show.
    second = run(solvers, out=tmp_path_factory.mktemp("second"), instances="2-3", **SPHERE)
    return dict(zip(CEILINGS, zip(first, second, strict=True), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("recipe", CEILINGS)
def test_a_recipe_solves_the_sphere_and_repeats(recipe, two_commands, coco_data):
    first, second = two_commands[recipe]
    assert [record.solved for record in records(first)] == [True] * 3
    assert max(record.evaluations for record in records(first)) <= CEILINGS[recipe]
    assert coco_data(second).items() < coco_data(first).items()


def test_a_run_that_spends_its_budget_inside_nlopt_is_stored(repository, folder):
    solver = f"{repository}/examples/c_callbacks.py:crs"
    [path] = run(solver, functions=24, dimensions=5, instances="1-3", budget=100, jobs=1)
    assert [(record.evaluations, record.solved) for record in records(path)] == [(500, False)] * 3


@pytest.mark.slow
def test_the_program_is_ended_at_the_target_and_at_the_budget(piped_to, folder):
    solver = f"{piped_to(STUBBORN)}:external"
    small = {"functions": "1,12", "dimensions": 3, "instances": "1-2", "budget": 200}
    [path] = run(solver, jobs=1, timeout=60, **small)
    assert sorted(record.solved for record in records(path)) == [False, False, True, True]
    started = [int(file.stem) for file in folder.glob("*.pid")]
    assert len(started) == 4 + 3  # The runs, and the beginnings that check that they repeat.
    assert not any(map(psutil.pid_exists, started))


def test_numbers_survive_the_pipes_exactly(piped_to):
    lower, upper = np.array([-1 / 3, 5e-324]), np.array([0.1 + 0.2, np.finfo(float).max])
    values, points = iter([np.nextafter(1, 2), 0, np.inf, 0]), []

    def f(x):
        points.append(x)
        return next(values)

    runpy.run_path(piped_to(ECHO))["external"](f, lower, upper, 4, np.random.default_rng(1))
    assert points == [list(lower), [np.nextafter(1, 2)], list(upper), [np.inf]]


def test_a_program_that_dies_fails_the_run(piped_to, folder):
    with pytest.raises(FailedRunsError):
        run(f"{piped_to('raise SystemExit(3)')}:external", instances=1, **SPHERE)
    [failure] = folder.glob("exdata/*/failed/*.txt")
    assert "stand_in.py ended with status 3" in failure.read_text()


@pytest.mark.parametrize(
    ("last_words", "evaluated"),
    [("os.close(0); print('1 2')", [[1, 2]]), ("print('1 2.', end='')", [])],
    ids=["before it reads a value", "within a line"],
)
def test_a_crash_is_named_and_half_a_point_is_not_evaluated(last_words, evaluated, piped_to):
    program = f"import os, sys; input(); {last_words}; sys.stdout.flush(); os.kill(os.getpid(), 9)"
    external, points = runpy.run_path(piped_to(program))["external"], []
    with pytest.raises(RuntimeError, match="ended with status -9"):
        external(lambda x: points.append(x) or 0, [0, 0], [5, 5], 9, np.random.default_rng(1))
    assert points == evaluated


def test_the_page_shows_each_recipe_as_it_is(repository):
    page = (repository / "docs/recipes.md").read_text("utf-8")
    shown = dict(re.findall(r"(?s)bbobkit run examples/(\S+)\n```\n\n```python\n(.*?)```", page))
    assert list(shown) == list(CEILINGS)
    for recipe, code in shown.items():
        source = (repository / "examples" / recipe.partition(":")[0]).read_text("utf-8")
        assert source.partition('"""\n\n')[2] == code
