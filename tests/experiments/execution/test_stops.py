"""Neither parallelism, nor a stop, nor a second command changes the data."""

import os
import pty
import signal

import psutil
import pytest

from bbobkit.experiments import run
from bbobkit.experiments.storage.status import status_of

COMMAND = ["run", "shade-lm", "--dimensions", "5,10", "--instances", "1-2", "--budget", "300"]
RUNS = 96
NAME = "exdata/shade-lm_b300"


@pytest.fixture(scope="module")
def expected(tmp_path_factory, coco_data):
    out = tmp_path_factory.mktemp("one-job")
    [path] = run("shade-lm", dimensions="5,10", instances="1-2", budget=300, jobs=1, out=out)
    return coco_data(path)


def test_two_jobs_on_a_terminal_give_the_data_of_one(terminal, expected, coco_data):
    screen, device = pty.openpty()
    process = terminal.start(
        *COMMAND, "--jobs", 2, stderr=device, env=os.environ | {"TERM": "xterm"}
    )
    os.close(device)
    shown = b""
    with pytest.raises(OSError, match="Input/output"):  # noqa: PT012
        while True:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.wait() == 0
    assert b"/96 runs, 0:00:00 left" in shown
    assert coco_data(terminal.folder / NAME) == expected


@pytest.mark.parametrize(
    ("stop", "status"),
    [
        (signal.SIGKILL, -9),
        (signal.SIGINT, 130),
        pytest.param(signal.SIGTERM, 130, marks=pytest.mark.slow),
    ],
)
def test_a_stopped_experiment_resumes_to_the_same_data(
    stop, status, terminal, expected, coco_data, wait_until, has_ended, tmp_path
):
    experiment, scratch = terminal.folder / NAME, tmp_path / "tmp"
    scratch.mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    process = terminal.start(*COMMAND, "--jobs", 2, start_new_session=True, env=environment)
    wait_until(lambda: len(list(experiment.glob("f*"))) >= 5)
    workers = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, stop)  # the whole group, as Ctrl-C does
    assert "Traceback" not in "".join(process.communicate())
    assert process.returncode == status
    assert len(workers) == 2
    wait_until(lambda: all(map(has_ended, workers)))

    done, failed, damaged, missing = status_of(experiment)[0].counts
    assert (done >= 5, failed, damaged, missing > 0) == (True, 0, 0, True)
    assert f"({done} were there already)" in terminal(*COMMAND, "--jobs", 1)
    assert coco_data(experiment) == expected
    assert not list(scratch.iterdir())
    assert not list(terminal.folder.glob("exdata/.bbobkit/staging-*"))


def test_a_worker_in_an_endless_run_follows_a_killed_command(terminal, wait_until, has_ended):
    (terminal.folder / "endless.py").write_text(
        "def spin(f, lower, upper, budget, rng):\n"
        "    if len(lower) == 3: return f(lower)  # the probe\n"
        "    open('started', 'w').close()\n"
        "    while True: pass\n"
    )
    process = terminal.start("run", "endless.py:spin", "--jobs", 1)
    wait_until((terminal.folder / "started").exists)
    [worker] = psutil.Process(process.pid).children()
    assert "1,800" in terminal("status").splitlines()[2].split()[-1]
    process.kill()
    wait_until(lambda: has_ended(worker))


@pytest.mark.slow
def test_two_commands_at_once_share_an_experiment(terminal, expected, coco_data):
    selections = ["1-20", "5-24"]
    processes = [terminal.start(*COMMAND, "--jobs", 1, "--functions", s) for s in selections]
    assert [process.wait() for process in processes] == [0, 0]
    assert coco_data(terminal.folder / NAME) == expected
    assert status_of("exdata")[0].counts == (RUNS, 0, 0, 0)
