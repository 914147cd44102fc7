"""As in a Windows venv: a launcher starts Python as its child, and there are no process groups."""

import os
import signal
import sys

import psutil
import pytest

from bbobkit.experiments import run
from bbobkit.experiments.storage.status import status_of

SMALL = ["--functions", "1,8", "--dimensions", 2, "--instances", 1, "--budget", 20, "--jobs", 1]


@pytest.fixture
def behind_launcher(tmp_path):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    (tmp_path / "sitecustomize.py").write_text(
        f"import os, sys\nsys.executable = {str(launcher)!r}\ndel os.killpg\n"
    )
    return os.environ | {"PYTHONPATH": str(tmp_path)}


def test_a_run_gives_the_same_data(terminal, behind_launcher, coco_data):
    terminal("run", "r-shade", *SMALL, env=behind_launcher)
    [direct] = run(
        "r-shade", functions="1,8", dimensions=2, instances=1, budget=20, jobs=1, out="a"
    )
    assert coco_data(terminal.folder / "exdata" / direct.name) == coco_data(direct)


@pytest.mark.slow
def test_the_report_works(terminal, behind_launcher):
    terminal("run", "r-shade", *SMALL, env=behind_launcher)
    terminal("report", "--jobs", 1, env=behind_launcher)
    assert (terminal.folder / "ppdata/cocopp/index1.html").is_file()


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_stopped_experiment_resumes_to_the_same_data(
    terminal, behind_launcher, coco_data, wait_until, has_ended, stop
):
    command = ["run", "shade-lm", "--dimensions", 10, "--instances", "1-3", "--name", "a"]
    experiment = terminal.folder / "exdata/a"
    process = terminal.start(*command, "--jobs", 2, env=behind_launcher, start_new_session=True)
    wait_until(lambda: len(list(experiment.glob("f*"))) >= 5)
    workers = psutil.Process(process.pid).children(recursive=True)
    # Ctrl-C reaches all that share the console.
    (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
    assert "Traceback" not in "".join(process.communicate())
    wait_until(lambda: all(map(has_ended, workers)))
    _, failed, damaged, missing = status_of(experiment)[0].counts
    assert (len(workers), failed, damaged, missing > 0) == (4, 0, 0, True)
    terminal(*command, env=behind_launcher)
    terminal(*command, "--out", "whole")
    assert coco_data(experiment) == coco_data(terminal.folder / "whole/a")


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_busy_worker_ends_with_the_command(
    terminal, behind_launcher, wait_until, has_ended, stop
):
    (terminal.folder / "endless.py").write_text(
        "def spin(f, lower, upper, budget, rng):\n"
        "    open('started', 'w').close()\n"
        "    while True: pass\n"
    )
    process = terminal.start("run", "endless.py:spin", *SMALL, env=behind_launcher)
    wait_until((terminal.folder / "started").exists)
    launcher, worker = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(stop)
    wait_until(lambda: all(map(has_ended, [launcher, worker])) and process.poll() is not None)
