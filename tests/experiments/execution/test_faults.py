"""Faulty solvers and failing disks, with real processes."""

import resource

import pytest

from bbobkit.experiments import FailedRunsError, run
from bbobkit.experiments.storage.status import status_of

# It goes wrong in 3-D, as long as the file "broken" exists.
SOLVER = """
import ctypes, os, sys, cocoex
def faulty(f, lower, upper, budget, rng, kind=0):
    f(rng.uniform(lower, upper))
    if len(lower) == 3 and os.path.exists("broken"):
        {}  # the fault
"""
SMALL = ["--functions", "1", "--dimensions", "2-5", "--instances", "1", "--budget", "5"]


# The code, what the failure says, and whether its report can show the line.
FAULTS = [
    ("1 / 0", "ZeroDivisionError: division by zero", True),
    ("f(lower * float('nan'))", "SolverError: the search asked for a point with NaN", True),
    ("sys.exit(0)", "SystemExit: 0", True),
    ("os._exit(3)", "its process exited with status 3", False),
    ("cocoex.BareProblem('bbob', 25, 2, 1)", "its process exited with status 1", False),
    ("ctypes.string_at(0)", "its process died: Segmentation fault", True),
    ("sum(range(10**18))", "it passed the timeout of 2 s", True),
]


def test_a_fault_fails_its_run_only(terminal):
    faults = ", ".join(f"lambda: {code}" for code, _, _ in FAULTS)
    (terminal.folder / "mine.py").write_text(SOLVER.format(f"[{faults}][kind - 1]()"))
    (terminal.folder / "broken").touch()
    kinds = "kind=" + ",".join(str(kind + 1) for kind in range(len(FAULTS)))
    command = ["run", "mine.py:faulty", *SMALL, "--set", kinds, "--name", "a", "--timeout", 2]
    output = terminal(*command, "--jobs", 1, status=1)
    for status, (_, summary, has_line) in zip(status_of("exdata"), FAULTS, strict=True):
        assert f"{status.name} f001_d03_i01 failed: {summary}" in output
        assert status.counts == (2, 1, 0, 0)
        report = (terminal.folder / "exdata" / status.name / "failed/f001_d03_i01.txt").read_text()
        assert summary in report
        assert ("line 6" in report) == has_line


@pytest.mark.slow
def test_the_next_start_retries_a_failed_run(terminal):
    (terminal.folder / "mine.py").write_text(SOLVER.format("1 / 0"))
    (terminal.folder / "broken").touch()
    with pytest.raises(FailedRunsError, match="1 run of a failed") as raised:
        run(
            "mine.py:faulty", functions=1, dimensions="2-5", instances=1, budget=5, name="a", jobs=1
        )
    assert list(map(str, raised.value.folders)) == ["exdata/a"]
    status = terminal("status", status=1)
    assert "failed: exdata/a/failed/f001_d03_i01.txt" in status

    (terminal.folder / "broken").unlink()
    command = status.partition("to finish: bbobkit ")[2].split()
    assert "(2 were there already)" in terminal(*command)
    assert status_of("exdata")[0].counts == (3, 0, 0, 0)
    assert not list(terminal.folder.glob("exdata/a/failed/*"))


def test_an_experiment_whose_first_runs_all_fail_stops_and_the_next_goes_on(folder):
    def broken(f, lower, upper, budget, rng):
        raise KeyError("oops")

    with pytest.raises(FailedRunsError, match="stopped early, because its first 8 runs failed"):
        run([broken, "random-search"], dimensions=2, instances="1-3", budget=2, jobs=1)
    stopped, other = status_of("exdata")
    assert stopped.counts[0] == 0
    assert 8 <= stopped.counts[1] <= 10
    assert other.counts == (72, 0, 0, 0)


@pytest.mark.slow
def test_failing_in_the_largest_dimension_does_not_stop_the_others(folder):
    def small_only(f, lower, upper, budget, rng):
        assert len(lower) < 20
        f(lower)

    with pytest.raises(FailedRunsError, match="24 runs of"):
        run(small_only, dimensions="2,20", instances=1, budget=2, jobs=1)
    assert status_of("exdata")[0].counts == (24, 24, 0, 0)


def file_size_limit(size):
    """Past it a write fails as on a full disk, which a test cannot make without privileges."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_full_disk_names_the_file_and_stores_no_partial_run(terminal):
    command = [
        "run",
        "r-shade",
        "--functions",
        "8",
        "--dimensions",
        "5",
        "--name",
        "a",
        "--jobs",
        1,
    ]
    terminal(*command, "--instances", 1)

    output = terminal(*command, status=1, preexec_fn=file_size_limit(100))
    assert "cannot write exdata/a/manifest.json: File too large" in output
    assert status_of("exdata")[0].counts == (1, 0, 0, 0)

    # Now the manifest fits, but not the logs, whose failed writes cocoex ignores.
    output = terminal(*command, status=1, preexec_fn=file_size_limit(4000))
    assert "bbobexp_f8_DIM5.dat to its end: is that disk full?" in output
    assert status_of("exdata")[0].counts == (1, 0, 0, 14)


@pytest.mark.slow
def test_a_read_only_folder_is_named_and_can_still_be_read(terminal, obey_permissions):
    command = ["run", "random-search", *SMALL, "--name", "a", "--jobs", 1]
    terminal(*command)
    (terminal.folder / "exdata/a/f001_d02_i01").rename(terminal.folder / "moved")
    (terminal.folder / "exdata/a").chmod(0o555)
    output = terminal(*command, status=1, preexec_fn=obey_permissions)
    assert "cannot write exdata/a/f001_d02_i01: Permission denied" in output
    output = terminal(*command, "--dimensions", 3, preexec_fn=obey_permissions)
    assert "(1 were there already)" in output

    terminal.folder.chmod(0o555)
    output = terminal(*command, "--out", "new", status=1, preexec_fn=obey_permissions)
    assert "cannot write new/.bbobkit: Permission denied" in output
