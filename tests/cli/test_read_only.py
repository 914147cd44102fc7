"""An installation that nobody may write to, for a user without a home, as in a container."""

import os
import shutil
import subprocess
import sys

import pytest

CACHE_SETTINGS = ("XDG_", "NUMBA_CACHE_DIR", "MPLCONFIGDIR")


@pytest.mark.slow
def test_run_status_and_report_need_no_folder_for_caches(
    terminal, repository, tmp_path, obey_permissions
):
    locked = tmp_path / "locked"
    for package in ("cli", "experiments", "postprocess", "solvers", "studies"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(repository / package, locked / "bbobkit" / package, ignore=ignored)
    subprocess.run(["chmod", "-R", "a-w", locked], check=True)
    before = set(locked.rglob("*"))
    kept = {key: value for key, value in os.environ.items() if not key.startswith(CACHE_SETTINGS)}
    user = {
        "env": kept | {"HOME": str(locked), "PYTHONPATH": str(locked)},
        "preexec_fn": obey_permissions,
    }
    where = [sys.executable, "-P", "-c", "import bbobkit.solvers as s; print(s.__file__)"]
    assert str(locked) in subprocess.check_output(where, text=True, **user)

    small = ["--functions", "1", "--dimensions", "2", "--jobs", "1"]
    assert "15/15" in terminal("run", "shade-lm", *small, **user)
    assert "shade-lm" in terminal("status", **user)
    terminal("report", "--jobs", "1", **user)
    assert "shade-lm" in (terminal.folder / "ppdata/index.html").read_text("utf-8")
    assert any((terminal.folder / "ppdata/cocopp").rglob("*.svg"))
    assert set(locked.rglob("*")) == before
