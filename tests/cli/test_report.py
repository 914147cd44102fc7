"""`bbobkit report`, and `report()` in a script."""

import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from bbobkit.experiments import run
from bbobkit.postprocess import report

SMALL = {"dimensions": "2,3", "functions": "1,2", "instances": "1-2", "budget": 50, "jobs": 1}


def test_it_prints_the_ranking_the_warnings_and_the_page(terminal, folder):
    run(["shade-lm", "random-search"], **SMALL, progress=False)
    run("shade-lm", **SMALL | {"dimensions": 5}, progress=False)
    output = terminal("report", "--overview-only", "--out", "my report", "--jobs", "1")
    rows = [line.split() for line in output.splitlines() if line.startswith(("shade", "random"))]
    assert [(row[0], row[1], row[-1] == "-") for row in rows] == [
        ("shade-lm", "*1", False),
        # So few runs cannot tell them apart.
        ("random-search", "*2", True),
    ]
    assert f"Report: {folder / 'my report' / 'index.html'}\n" in output
    assert "Warning: The dimensions differ" in output
    assert not (folder / "my report" / "cocopp").exists()


def test_with_no_data_it_says_which_command_makes_some(terminal, folder):
    [line] = terminal("report", status=2).splitlines()
    assert "bbobkit run shade-lm" in line
    assert not list(folder.iterdir())


@pytest.mark.slow
def test_an_unguarded_script_runs_once_beside_modules_named_like_ours(folder):
    for name in ("cocopp", "solvers", "postprocess"):
        (folder / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    (folder / "study.py").write_text(
        "from bbobkit.experiments import run\n"
        "from bbobkit.postprocess import report\n"
        "print('start')\n"
        f"experiments = run('shade-lm', **{SMALL}, progress=False)\n"
        "print(report(experiments, overview_only=True, progress=False).ranking[0].algorithm)\n"
    )
    script = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True)
    assert (script.stdout, script.stderr) == ("start\nshade-lm_b50\n", "")


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
@pytest.mark.parametrize(
    ("victim", "number", "status"),
    [
        ("command", signal.SIGTERM, 130),
        ("command", signal.SIGKILL, -signal.SIGKILL),
        ("workers", signal.SIGKILL, 1),
    ],
)
def test_a_stop_leaves_no_worker_and_no_half_report(
    terminal, folder, wait_until, monkeypatch, victim, number, status
):
    run(["r-shade", "random-search"], **SMALL, progress=False)
    page = folder / "ppdata" / "index.html"
    before = report(overview_only=True, jobs=1).page.read_bytes() if victim == "workers" else None
    (folder / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder / "tmp"))
    command = terminal.start("report", "--jobs", "1")
    wait_until(lambda: list((folder / "tmp").glob("*/bbob/claims/*")))
    workers = psutil.Process(command.pid).children()
    assert workers
    for process in workers if victim == "workers" else [command]:
        process.send_signal(number)
    _, errors = command.communicate(timeout=120)
    assert command.returncode == status
    assert "Traceback" not in errors
    wait_until(lambda: not any(map(is_running, workers)))
    assert (page.read_bytes() if page.parent.exists() else None) == before
    if status > 0:
        assert not list((folder / "tmp").iterdir())
