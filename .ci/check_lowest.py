"""Runs the main job, in small, on exactly the lowest versions that pyproject.toml allows.

Run it with `.venv/bin/python -P`, on Python 3.11. It needs the network, to install them.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
SOLVERS = ["shade-lm", "relay", "bipop-cma-es"]
SMALL = {"functions": "1,8", "dimensions": "2", "instances": "1-2", "budget": "100"}
# numba and distributed each accept only their own release of these.
TIED = {"llvmlite", "dask"}
ON_A_CLUSTER = f"""
from distributed import LocalCluster
from bbobkit.experiments import run
with LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None) as cluster:
    run("bipop-cma-es", scheduler=cluster.scheduler_address, out="cluster", **{SMALL})
"""
# As on some network file systems.
WITHOUT_FLOCK = f"""
import errno, fcntl
def flock(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock = flock
from bbobkit.experiments import run
from bbobkit.postprocess import report
report(run("random-search", out="no-flock", jobs=1, **{SMALL}), out="overview", overview_only=True)
"""


def lowest_pins():
    """Our own dependencies at their lower bounds, and theirs as in constraints.txt."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = {}
    for line in project["dependencies"] + project["optional-dependencies"]["cluster"]:
        requirement = Requirement(line)
        bounds = [each.version for each in requirement.specifier if each.operator in (">=", "~=")]
        if not bounds:
            sys.exit(f"{line} has no lower bound")
        pins[canonicalize_name(requirement.name)] = f"{requirement.name}=={bounds[0]}"
    for line in (ROOT / "constraints.txt").read_text().splitlines():
        if not line.startswith("#") and (name := Requirement(line).name) not in TIED:
            pins.setdefault(canonicalize_name(name), line)
    return "\n".join(pins.values())


def call(*command):
    subprocess.run(command, check=True)


def look_at(report):
    faults = []
    with sync_playwright() as playwright:
        program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        page = playwright.chromium.launch(executable_path=program).new_page(offline=True)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(report.resolve().as_uri())
        for select in page.locator("select:enabled:visible").all():
            select.select_option(index=select.locator("option").count() - 1)
        page.wait_for_selector("#ecdf .scatterlayer path")
        curves = page.evaluate("document.getElementById('ecdf').data.map(trace => trace.name)")
    assert not faults, faults
    assert set(curves) >= set(SOLVERS), curves


def main():
    Path("lowest.txt").write_text(lowest_pins())
    venv.create("lowest", symlinks=True)
    python = Path("lowest/bin/python").absolute()
    pip = [sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"]
    call(*pip, "install", "--quiet", "--no-compile", "-c", "lowest.txt", "-e", f"{ROOT}[cluster]")

    # Another Numba would overwrite the checkout's compiled code.
    os.environ["NUMBA_CACHE_DIR"] = str(Path("compiled").absolute())
    bbobkit = [python, "-m", "bbobkit.cli"]
    call(*bbobkit, "run", *SOLVERS, *(f"--{flag}={value}" for flag, value in SMALL.items()))
    call(*bbobkit, "status")
    call(*bbobkit, "report")
    look_at(Path("ppdata/index.html"))
    call(*bbobkit, "report", "--pdf")
    assert any(Path("ppdata").rglob("*.pdf"))
    call(python, "-c", ON_A_CLUSTER)
    call(python, "-c", WITHOUT_FLOCK)
    print("The lowest versions work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main()
