"""A user's solver is checked for reproducibility, and the manifest says what it ran on."""

import json
from importlib import metadata
from pathlib import Path

import pytest

from bbobkit.experiments import run
from bbobkit.postprocess import report

SMALL = {"functions": "1,8", "dimensions": 2, "instances": 1, "budget": 30, "jobs": 1}
SOLVER = """
import os
import numpy as np
{top}
def search(f, lower, upper, budget, rng):
    import sortedcontainers
    f(rng.uniform(lower, upper, (20, 2)))
    own = {generator}
    while True:
        f(own.uniform(lower, upper))
"""


def manifest_after(generator, top=""):
    Path("mine.py").write_text(SOLVER.format(top=top, generator=generator))
    [path] = run("mine.py:search", **SMALL)
    return json.loads((path / "manifest.json").read_text())


def test_a_seeded_solver_passes_and_its_libraries_and_processor_are_recorded(folder, capsys):
    manifest = manifest_after("np.random.default_rng(rng.integers(2**31))", "import six")
    assert manifest["reproducible"] is True
    assert "reproducible" not in "".join(capsys.readouterr())
    used = ("six", "sortedcontainers")
    assert manifest["imports"] == {name: [metadata.version(name)] for name in used}
    [processor] = manifest["processors"]
    assert processor
    page = report(overview_only=True).page.read_text()
    assert processor in page
    assert f"sortedcontainers</span> {metadata.version('sortedcontainers')}" in page


@pytest.mark.parametrize(
    ("generator", "top"),
    [
        ("np.random.default_rng()", ""),
        ("np.random.default_rng(os.getpid())", ""),
        pytest.param("KEPT", "KEPT = np.random.default_rng(7)", id="state between runs"),
    ],
)
def test_a_solver_that_does_not_repeat_is_run_with_a_warning(generator, top, folder, capsys):
    assert manifest_after(generator, top)["reproducible"] is False
    assert "seed=int(rng.integers" in capsys.readouterr().err
    [warning] = report(overview_only=True).warnings
    assert "is not reproducible" in warning
    run("mine.py:search", **SMALL)
    assert "It is not reproducible" in capsys.readouterr().out
