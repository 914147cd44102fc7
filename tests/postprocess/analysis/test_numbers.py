"""The report's numbers, against hand calculation, stock cocopp and published tables."""

import math
import shutil

import numpy as np
import pytest

from bbobkit.experiments import run
from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.postprocess import report
from bbobkit.postprocess.inputs.algorithms import read_source
from bbobkit.postprocess.inputs.fixed_targets import targets_of, with_fixed_targets
from bbobkit.postprocess.inputs.sources import find_sources
from bbobkit.postprocess.model import ProblemKey
from bbobkit.postprocess.official.staging import ceilings, stage
from bbobkit.postprocess.overview.published import published_ert

QUICK = {"overview_only": True, "progress": False, "jobs": 1}
STOCK_ERT = """
answer = [[folder, data.funcId, data.dim, data.detERT(targets)]
          for folder in sys.argv[1:] for data in cocopp.pproc.DataSetList(folder)]
"""


@pytest.fixture
def check_against_cocopp(overview, ask_cocopp):
    """Our ERT is stock cocopp's on all 51 targets, for the data and for our copy for its pages."""

    def check(folder, problems):
        result = overview(folder)
        [algorithm], _ = read_source(find_sources([str(folder)])[0][0])
        stage(algorithm, folder.with_name("staged"), ceilings([algorithm]))
        stock = ask_cocopp(STOCK_ERT, folder, folder.with_name("staged"))
        assert len(stock) == 2 * problems
        for _, function, dimension, expected in stock:
            ours = [
                result.ert[folder.name, function, dimension, f"{t:.6g}"][0]
                for t in targets_of(describe_suite("bbob"))
            ]
            assert ours == pytest.approx(expected, rel=1e-9)
        return result

    return check


def ert_table(rows, name):
    return {
        (int(row["function"]), int(row["dimension"]), float(row["target"])): row
        for row in rows
        if row["algorithm"] == name
    }


def test_the_exports_hold_what_a_hand_calculation_gives(folder, write_coco, read_csv):
    report(write_coco(folder / "alg"), **QUICK)
    rows = read_csv("ppdata/ert.csv")
    assert list(rows[0]) == [
        "algorithm",
        "dimension",
        "function",
        "target",
        "ert",
        "successes",
        "trials",
    ]
    found = {row["target"]: (float(row["ert"]), row["successes"], row["trials"]) for row in rows}
    assert len(found) == 51
    assert found["10"] == ((10 + 30) / 2, "2", "2")
    assert found["1"] == ((20 + 30) / 2, "2", "2")
    assert found["0.1"] == (20 + 200, "1", "2")
    assert found["1e-08"] == (40 + 200, "1", "2")

    ecdf = {
        row["evaluations_per_dimension"]: (float(row["fraction"]), row["simulated"])
        for row in read_csv("ppdata/ecdf.csv")
        if row["group"] == "all"
    }
    # An error of 0.05 passes 17 targets, and 0.5 passes 12.
    assert ecdf["10"] == (pytest.approx(17 / 102, abs=1e-6), "0")
    assert ecdf["100"] == (pytest.approx((51 + 12) / 102, abs=1e-6), "0")
    assert ecdf["1e+07"] == (1, "1")


def test_the_ert_is_that_of_cocopp_in_the_new_format(folder, check_against_cocopp):
    [path] = run(
        "r-shade", dimensions="2,3", functions="1,5,8,21", instances="1-4", budget=300, jobs=1
    )
    check_against_cocopp(path.resolve(), problems=8)


def test_the_ert_is_that_of_cocopp_in_the_old_format(folder, write_coco, check_against_cocopp):
    """With errors on and just above targets, below zero, and with uneven repeats."""
    rng = np.random.default_rng(1)
    awkward = [
        *targets_of(describe_suite("bbob"))[::5],
        *(targets_of(describe_suite("bbob"))[-6:] + 5e-13),
        *(targets_of(describe_suite("bbob"))[-3:] + 3e-12),
        0,
        -1e-14,
    ]

    def one_run():
        errors = [*10 ** rng.uniform(-9, 4, rng.integers(6)), *rng.choice(awkward, rng.integers(4))]
        errors = [10 ** rng.uniform(1, 5), *sorted(errors, reverse=True)]
        counts = np.cumsum([1, *rng.integers(1, 500, len(errors))])
        return list(zip(counts, np.minimum.accumulate([*errors, errors[-1]]), strict=True))

    for function in range(1, 25):
        for dimension in (2, 3, 5, 10):
            instances = sorted(rng.integers(1, 5, rng.integers(1, 7)))
            runs = [(instance, one_run()) for instance in instances]
            write_coco(folder / "alg" / str(dimension), [(function, dimension)], runs)
    check_against_cocopp(folder / "alg", problems=96)


def test_the_reference_and_the_names_are_cocopps(folder, ask_cocopp):
    code = """
import shutil
testbed = cocopp.testbedsettings.load_current_testbed("bbob", cocopp.pproc.TargetValues)
copy = shutil.copy(cocopp.toolsdivers.path_in_package(testbed.reference_algorithm_filename), ".")
best = cocopp.bestalg.load_reference_algorithm(copy, relative_load=False)
answer = testbed.short_names, [[f, d, data.detERT(targets)] for (d, f), data in best.items()]
"""
    names, rows = ask_cocopp(code)
    suite = with_fixed_targets(describe_suite("bbob"))
    assert suite.function_names == {int(function): name for function, name in names.items()}
    assert len(rows) == 24 * 6
    assert {(f, d): ert for f, d, ert in rows} == {
        problem: ert.tolist() for problem, ert in suite.reference_ert.items()
    }


def test_missing_and_damaged_runs_are_left_out(folder, overview):
    [path] = run("r-shade", dimensions="2,3", functions="8,21", instances="1-4", budget=50, jobs=1)
    shutil.rmtree(path / "f008_d02_i01")
    damaged = next((path / "f021_d03_i02").rglob("*.dat"))
    damaged.write_bytes(damaged.read_bytes()[:-200])
    result = overview()
    assert "unfinished: it has 14 of 16 runs (1 missing, 1 damaged)" in result.warnings[0]
    assert "f021_d03_i02/data_f21/bbobexp_f21_DIM3.dat" in result.warnings[1]
    assert [result.ert[path.name, f, d, "1"][2] for f in (8, 21) for d in (2, 3)] == [3, 4, 4, 3]


def test_archived_data_report_with_ours_and_give_the_published_ert(folder, repository, read_csv):
    archive = repository.parent / "shared" / "archive"
    if not archive.is_dir():
        pytest.skip("needs three data sets of COCO's archive beside the checkout")
    ours = run("shade-lm", dimensions=5, instances="1-2", budget=100, jobs=1)
    result = report([*ours, *sorted(archive.glob("*.tgz"))], **QUICK)
    assert sum(standing.dimension == 5 for standing in result.ranking) == 4
    assert any("BrentSTEPqi_Posik is unfinished: 12 runs" in text for text in result.warnings)

    found = ert_table(read_csv("ppdata/ert.csv"), "R-SHADE-10e2_Tanabe")
    cells = {
        (*problem, target): ert
        for problem, by_target in published_ert("bbob")["R-SHADE-10e2"].items()
        for target, ert in by_target.items()
    }
    assert len(cells) == 2 * 24 * 7
    assert {key: float(found[key]["ert"]) for key in cells} == pytest.approx(cells, rel=5e-4)


@pytest.mark.slow
def test_the_ert_of_archived_data_is_that_of_cocopp(folder, repository, check_against_cocopp):
    packed = repository.parent / "shared" / "archive" / "BrentSTEPqi_Posik.tgz"
    if not packed.is_file():
        pytest.skip("needs BrentSTEPqi of COCO's archive beside the checkout")
    shutil.unpack_archive(packed, folder, filter="data")
    check_against_cocopp(folder / "BrentSTEPqi", problems=118)


def test_the_published_ert_is_read():
    assert published_ert("bbob")["R-SHADE-10e2"][ProblemKey(1, 5)][1e-7] == math.inf


@pytest.mark.slow
def test_each_suite_gets_its_own_page(folder, broken_links):
    small = {"functions": 1, "instances": "1-2", "budget": 5, "progress": False, "jobs": 1}
    for suite, dimension in [("bbob", 40), ("bbob-largescale", 640), ("bbob-boxed", 5)]:
        run("random-search", suite=suite, dimensions=dimension, **small)
    run("random-search", suite="soco", **small)
    result = report(progress=False, jobs=1)
    assert [(standing.suite, standing.dimension) for standing in result.ranking] == [
        ("bbob", 40),
        ("bbob-largescale", 640),
        ("bbob-boxed", 5),
        ("soco", 50),
    ]
    assert "On bbob-largescale (bbob-largescale/index.html):" in result.opening
    assert broken_links("ppdata") == []
    for suite, part in [("bbob", ""), ("bbob-largescale",) * 2, ("bbob-boxed",) * 2]:
        figure = folder / "ppdata" / part / "cocopp/pprldmany-single-functions/pprldmany_f001.svg"
        assert f"<!-- {suite} f1 -->" in figure.read_text()


def test_runs_need_not_start_with_evaluation_one(folder, write_coco, read_csv):
    report(write_coco(folder / "alg", runs={1: [(3, 5.0), (8, 0.0)]}), **QUICK)
    assert {row["ert"] for row in read_csv("ppdata/ert.csv")} == {"3", "8"}


def test_namesakes_are_told_apart(folder, write_coco):
    result = report([write_coco(folder / parent / "alg") for parent in ("old", "new")], **QUICK)
    assert [standing.algorithm for standing in result.ranking] == ["alg (old)", "alg (new)"]
