"""The Makefile and the wheel, as a user meets them."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from bbobkit.experiments.planning.plan import plan_experiments
from bbobkit.experiments.storage.store import Experiment

PACKAGES = ("cli", "experiments", "postprocess", "solvers", "studies")


def call(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def make(folder, repository):
    """make in a folder with a space in its path, which borrows the checkout's environment."""
    shutil.copy(repository / "Makefile", folder)
    (folder / ".venv").symlink_to(sys.prefix)
    return lambda *arguments, **options: call("make", "-o", ".venv/.base", *arguments, **options)


def test_make_bbob_runs_the_papers_three_algorithms_and_make_postprocess_reports(make, folder):
    settings = ["DIMS=2, 3", "FUNCS=f1 f5–6", "INSTANCES=1", "BUDGET=10^1", "SEED=2", "JOBS=1"]
    make("bbob", *settings, "OUT=it's $(mine)", env=os.environ | {"NAME": "hostname"})
    names = ["r-shade_b10_s2", "shade-lm-pop4-to-10_b10_s2", "shade-lm_b10_s2"]
    for name in names:
        assert len(Experiment.open(folder / "it's $(mine)" / name).survey().records) == 6
    make("postprocess", "DATA=it's $(mine)", "OVERVIEW=1", "JOBS=1")
    assert all(name in (folder / "ppdata/index.html").read_text() for name in names)


@pytest.mark.slow
def test_make_takes_the_year_from_its_command_line_alone(make, folder):
    small = ["bbob", "ALG=random-search", "DIMS=2", "FUNCS=1", "BUDGET=1", "JOBS=1"]
    make(*small, "NAME=asked", "YEAR=2018")
    make(*small, "NAME=default", env=os.environ | {"YEAR": "2018"})
    for name, last in [("asked", 80), ("default", 100)]:
        assert max(Experiment.open(folder / "exdata" / name).survey().records).instance == last


def test_every_benchmark_can_be_imported(repository):
    names = ", ".join(file.stem for file in repository.glob("benchmarks/*.py"))
    assert call(sys.executable, "-c", f"import {names}", cwd=repository / "benchmarks") == ""


def test_make_labels_and_packs(make, folder):
    label = "5% & $(x) 'é' #1"
    make("bbob", "ALG=r-shade", "DIMS=2", "FUNCS=1", "INSTANCES=1", "JOBS=1", f"LABEL={label}")
    assert Experiment.open(folder / "exdata/r-shade").manifest.label == label
    assert "my data.tgz: 1 run in" in make("pack", "DATA=exdata/r-shade", "OUT=my data.tgz")


def test_the_benchmarks_fits_and_changed_functions_are_suites(repository):
    families = repository / "benchmarks/families"
    for suite, problems in [("fits.py:problems", 6), ("changed_bbob.py:boundary", 144)]:
        [plan] = plan_experiments("relay", suite=f"{families}/{suite}")
        assert len(plan.problems) == problems


def test_make_passes_text_as_text(make, folder):
    text = "x';`touch a`;$(shell touch b);$(touch c)"
    assert repr(text) in make("bbob", "ALG=r-shade", f"NAME={text}", status=2)
    assert sorted(os.listdir(folder)) == [".venv", "Makefile"]


@pytest.mark.slow
def test_the_wheel_is_complete_and_works_beside_the_users_own_modules(
    folder, repository, tmp_path, obey_permissions
):
    source = tmp_path / "source"
    for package in PACKAGES:
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(repository / package, source / package, ignore=ignored)
    files = {f"bbobkit/{file.relative_to(source)}" for file in source.rglob("*") if file.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(repository / name, source)
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    [wheel] = source.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info" not in name} == files

    # The dependencies come from this environment, so that the test needs no network. A .pth file
    # does not run the .pth files of the folder that it names, so the checkout stays out of reach.
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    python, bbobkit = environment / "bin/python", environment / "bin/bbobkit"
    call(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    [site] = environment.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert str(site) in call(python, "-c", "import bbobkit.solvers as s; print(s.__file__)")

    (folder / "experiments").mkdir()
    (folder / "experiments/__init__.py").write_text("SCALE = 0.5")
    (folder / "solvers.py").write_text(
        "from experiments import SCALE\n"
        "def mine(f, lower, upper, budget, rng):\n"
        "    f(SCALE * rng.uniform(lower, upper))\n"
    )
    call("chmod", "-R", "a-w", site)
    small = ["--functions", "1", "--dimensions", "2", "--budget", "20", "--jobs", "1"]
    user = {
        "env": os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")},
        "preexec_fn": obey_permissions,
    }
    call(bbobkit, "run", "random-search", "solvers.py:mine", *small, **user)
    call(bbobkit, "report", **user)
    assert "mine-" in (folder / "ppdata/index.html").read_text()
    # The installation is read-only, so the compiled code went to the user's cache.
    assert list((tmp_path / "cache").rglob("*.nbi"))
