"""`--debug`."""

import os
import subprocess

import pytest

from bbobkit.experiments import run
from bbobkit.experiments.storage.store import Experiment

SOLVER = """
def search(f, lower, upper, budget, rng):
    answer = 6 * 7
    {}
    f(rng.uniform(lower, upper, (budget, len(lower))))
"""
COMMAND = ["run", "mine.py:search", "--functions", 1, "--dimensions", 2, "--instances", 1]


def test_a_breakpoint_gives_a_prompt_and_without_the_flag_names_it(terminal):
    (terminal.folder / "mine.py").write_text(SOLVER.format("breakpoint()"))
    process = terminal.start(*COMMAND, "--debug", stdin=subprocess.PIPE)
    output, errors = process.communicate("p answer\ncontinue\n")
    assert process.returncode == 0
    assert "(Pdb) 42" in output
    assert "after 2,000 evaluations" in errors
    assert os.listdir(terminal.folder) == ["mine.py"]
    assert "a breakpoint, which needs --debug" in terminal(*COMMAND, status=1)


def test_an_error_shows_its_line_and_its_run(terminal):
    (terminal.folder / "mine.py").write_text(SOLVER.format("f(lower * float('nan'))"))
    output = terminal(*COMMAND, "--debug", status=1)
    assert 'mine.py", line 4, in search' in output
    assert "in the run f001_d02_i01 of search-" in output


def test_a_debugged_run_is_the_run_of_the_experiment(folder, capsys):
    small = {"functions": 8, "dimensions": 3, "instances": 91, "budget": 20}
    assert run("r-shade", debug=True, **small) == []
    said = capsys.readouterr().err
    assert os.listdir(folder) == []
    [record] = Experiment.open(run("r-shade", **small)[0]).survey().records.values()
    assert f"f008_d03_i91: error {record.error:.3g} after 60 evaluations" in said
    with pytest.raises(ValueError, match="--timeout"):
        run("r-shade", debug=True, timeout=1)
