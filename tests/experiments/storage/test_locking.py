"""Locks between commands, with and without `flock`."""

import errno
import fcntl
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from bbobkit.experiments import run
from bbobkit.experiments.storage import locking
from bbobkit.experiments.storage.locking import locked
from bbobkit.experiments.storage.status import status_of
from bbobkit.experiments.storage.writer import Writer
from bbobkit.postprocess import report

HOLDER = """
import pathlib, sys
from bbobkit.experiments.storage.locking import locked
with locked(pathlib.Path("lock")):
    print(flush=True)
    sys.stdin.read()
"""


def break_flock(monkeypatch, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", flock)


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_run_and_report_work_without_flock_and_spare_another_command(folder, number):
    with Writer(Path("exdata")), pytest.MonkeyPatch.context() as patch:
        [in_use] = Path("exdata/.bbobkit").glob("staging-*")
        break_flock(patch, number)
        run("random-search", functions=1, dimensions=2, instances="1,2", budget=5, jobs=1)
        assert report(overview_only=True, progress=False).ranking[0].algorithm.startswith("random")
        assert list(Path("exdata/.bbobkit").glob("staging-*")) == [in_use]
    assert status_of("exdata")[0].counts == (2, 0, 0, 0)
    assert not list(Path().rglob("*.lease"))


def test_a_lock_holds_without_flock_until_its_process_is_killed(folder, monkeypatch):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    break_flock(monkeypatch, errno.ENOLCK)
    with subprocess.Popen([sys.executable, "-c", HOLDER], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(TimeoutError), locked(Path("lock"), wait=False):
            pass
        holder.kill()
    with locked(Path("lock")):
        assert f"pid={os.getpid()}\n" in Path("lock.lease").read_text()


@pytest.mark.parametrize("is_empty", [False, True])
def test_a_lease_from_a_dead_machine_runs_out(folder, monkeypatch, is_empty):
    monkeypatch.setattr(locking, "_LEASE_SECONDS", 0.1)
    break_flock(monkeypatch, errno.ENOLCK)
    lease = Path("lock.lease")
    with locked(Path("lock")):
        foreign = lease.read_text().replace(f"={socket.gethostname()}\n", "=elsewhere\n")
    assert "elsewhere" in foreign
    lease.write_text("" if is_empty else foreign)
    with locked(Path("lock")):
        assert socket.gethostname() in lease.read_text()


def test_any_other_error_of_flock_is_raised(folder, monkeypatch):
    break_flock(monkeypatch, errno.EIO)
    with pytest.raises(OSError, match="Input/output"), locked(Path("lock")):
        pass
