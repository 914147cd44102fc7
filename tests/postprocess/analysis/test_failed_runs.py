"""A solver must gain nothing from crashing in the runs that go badly."""

import math
import re
import shutil

import pytest

from bbobkit.experiments import FailedRunsError, run
from bbobkit.postprocess import report

BUDGET = 400
HEALTHY, FRAGILE = "twin", "twin_dies_after=500"


def hill_climber(f, lower, upper, budget, rng, dies_after=0):
    calls = 0
    while True:
        x, step = rng.uniform(lower, upper), 1.0
        best = f(x)
        while step > 1e-7:
            if (calls := calls + 1) == dies_after:
                raise RuntimeError("diverged")
            trial = rng.normal(x, step).clip(lower, upper)
            if (value := f(trial)) < best:
                x, best, step = trial, value, 2 * step
            else:
                step *= 0.84


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    out = tmp_path_factory.mktemp("twins") / "exdata"
    problems = {"functions": "1,3,21", "dimensions": "2,3", "budget": BUDGET, "jobs": 1}
    with pytest.raises(FailedRunsError):
        run(hill_climber, options={"dies_after": [0, 500]}, name="twin", out=out, **problems)
    return out


@pytest.fixture
def exdata(twins, folder):
    return shutil.copytree(twins, folder / "exdata")


def test_a_failed_run_reached_nothing_and_spent_its_budget(exdata, overview):
    result = overview()
    for (name, *cell), (ert, _, trials) in result.ert.items():
        assert trials == 15
        assert name == HEALTHY or ert >= result.ert[HEALTHY, *cell][0]
    failed = len(list(exdata.glob(f"{FRAGILE}/failed/f021_d02_*")))
    assert 0 < failed < 15
    # Every other run has an error below 100 from its first evaluation.
    ert = (failed * 2 * BUDGET + 15 - failed) / (15 - failed)
    assert result.ert[FRAGILE, 21, 2, "100"] == (pytest.approx(ert), 15 - failed, 15)
    for dimension in (2, 3):
        assert result.areas[FRAGILE, dimension] < result.areas[HEALTHY, dimension]
    assert "In 3-D, use dies_after=0." in result.opening
    assert "dies_after=0 wins in 2-D" in result.opening
    assert re.search(r"\d+ runs of dies_after=\d+ crashed or timed out", result.opening)
    best, _, worst, mean, _ = result.data["scopes"]["2"]["fixed"][-1]["errors"][2][1]
    assert (best, worst, mean) == (0, "inf", "inf")
    [warning] = result.warnings
    assert re.match(rf"{FRAGILE}: \d+ of 90 runs failed", warning)


@pytest.mark.slow
@pytest.mark.parametrize("way", ["crlf", "gztar", "zip", "nested"])
def test_failures_count_however_the_experiment_travels(
    exdata, folder, overview, convert_line_ends, way
):
    expected = overview()
    if way == "crlf":
        data = convert_line_ends(exdata)
    elif way == "nested":
        data = folder / "results"
        shutil.move(exdata, data / "december" / "exdata")
    else:
        data = shutil.make_archive("sent", way, folder, "exdata")
    found = overview(data)
    assert (found.ert, found.ranking) == (expected.ert, expected.ranking)
    assert expected.warnings[0] in found.warnings


def test_a_run_that_was_not_made_is_only_missing(exdata, overview):
    next(exdata.glob(f"{FRAGILE}/failed/f021_d02_*")).unlink()
    result = overview()
    assert result.ert[FRAGILE, 21, 2, "100"][2] == 14
    assert f"{FRAGILE} is unfinished: it has 89 of 90 runs (1 missing)" in result.warnings[0]


@pytest.mark.slow
def test_cocopps_pages_count_failed_runs_and_name_both_in_full(exdata, folder, overview):
    long_name = (exdata / FRAGILE).rename(exdata / "twin that dies after 500 calls").name
    ert, successes, _ = overview().ert[long_name, 21, 2, "1e-07"]
    # One problem is enough to draw.
    for file in [*exdata.glob("*/f0*"), *exdata.glob("*/failed/f0*")]:
        if not file.name.startswith("f021_d02"):
            shutil.rmtree(file) if file.is_dir() else file.unlink()
    report(pdf=True, progress=False, jobs=1)
    table = (folder / "ppdata/cocopp/pptables_f021_02D.tex").read_text()
    [row] = [line for line in table.splitlines() if line.startswith(long_name)]
    assert re.findall(r"(\d+) & /(\d+)", row) == [(str(successes), "15")]
    assert math.isfinite(ert)
    assert f"ERT of {long_name})" in (folder / "ppdata/cocopp/ppscatter_f021.svg").read_text()


@pytest.mark.slow
def test_an_experiment_whose_runs_all_failed_is_reported(folder, broken_links):
    with pytest.raises(FailedRunsError):
        run(
            hill_climber,
            options={"dies_after": 1},
            functions=1,
            dimensions=5,
            instances="1-3",
            jobs=1,
        )
    result = report(progress=False, jobs=1)
    assert [(standing.area, standing.interval) for standing in result.ranking] == [(0, (0, 0))]
    assert "3 failed" in result.page.read_text()
    assert broken_links("ppdata") == []
