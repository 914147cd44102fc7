"""A small experiment that nobody named must not shrink the others' ranking."""

import shutil

import pytest

from bbobkit.experiments import run
from bbobkit.postprocess import report

QUIET = {"jobs": 1, "progress": False}


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    settings = {"functions": "1,8", "dimensions": "2,5", "instances": "1-4", "budget": 50}
    run(["r-shade", "random-search"], out=out, **settings, **QUIET)
    return out


@pytest.fixture
def exdata(real, folder):
    return shutil.copytree(real, folder / "exdata")


def smoke(**settings):
    run("random-search", name="smoke", functions=1, budget=10, **settings, **QUIET)


def test_a_smoke_run_changes_nothing_unless_it_is_named(exdata, folder, overview):
    before = overview()
    smoke(dimensions=2, instances=1)
    result = overview()
    assert (result.ranking, result.opening) == (before.ranking, before.opening)
    [warning] = result.warnings
    assert warning.startswith("smoke was left out of the ranking in 2-D")
    assert (
        "(1 run in 2-D against 8). To include it, name the data: `bbobkit report exdata`" in warning
    )
    assert "Left out, with too few runs: smoke." in result.html
    assert result.ert["smoke", 1, 2, "100"][2] == 1
    assert ("smoke", 2) in overview("exdata").areas


def test_each_dimension_is_judged_alone_and_half_the_runs_are_enough(exdata, overview):
    smoke(dimensions="2,3", instances="1-3")
    smoke(dimensions=5, instances="1-4")
    assert sorted(d for name, d in overview().areas if name == "smoke") == [3, 5]


@pytest.mark.slow
def test_cocopps_pages_are_not_shrunk_either(exdata, folder, broken_links):
    smoke(dimensions=2, instances=1)
    for folder_of_run in exdata.glob("*/f*_d05_*"):  # One dimension is enough to draw.
        shutil.rmtree(folder_of_run)
    report(**QUIET)
    figure = (folder / "ppdata/cocopp/pprldmany_02D_noiselessall.svg").read_text()
    assert "bbob f1, f8, 2-D" in figure
    assert "smoke" not in figure
    assert broken_links("ppdata") == []
