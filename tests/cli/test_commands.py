import subprocess
import sys

import pytest

from bbobkit.solvers import solver_names


def test_help_loads_nothing_heavy():
    program = (
        "import sys; from bbobkit.cli import main; main(['--help']);"
        "print({'numpy', 'scipy', 'numba', 'cocoex', 'rich'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-P", "-c", program], text=True)
    assert "reproduce" in output
    assert output.endswith("set()\n")


def test_the_report_does_not_import_numba():
    program = "import sys, bbobkit.postprocess.pipeline.command; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-P", "-c", program], text=True) == "False\n"


def test_solvers_lists_each_with_a_summary_and_a_paper(terminal):
    lines = terminal("solvers").splitlines()
    assert [line.split()[0] for line in lines[::2]] == solver_names()
    assert "Okulewicz and Zaborski 2021" in lines[1]


def test_solvers_shows_the_options_of_one(terminal):
    rows = [line.split() for line in terminal("solvers", "R_SHADE_10e2").splitlines()]
    assert ["memory_size", "16"] in [row[:2] for row in rows]


@pytest.mark.slow
def test_a_small_replication_of_shade_lm_agrees_with_the_published_ert(terminal):
    output = terminal("reproduce", "shade-lm", "--quick")
    verdicts = [line for line in output.splitlines() if "has a mean ratio" in line]
    assert [line.split()[:2] for line in verdicts] == [
        ["holds:", name] for name in ("shade-lm", "shade-lm-pop4-to-10", "r-shade")
    ]
    assert ["f1", "12", "12", "12", "12", "0", "-"] in [
        line.split() for line in output.splitlines()
    ]
