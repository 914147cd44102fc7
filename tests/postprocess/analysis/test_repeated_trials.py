"""Restarts that are logged as trials, as by COCO's example script, and the repeats of 2009."""

import contextlib
import shutil

import cocoex
import numpy as np
import pytest

BUDGET, DIMENSION = 500, 3
STOCK_ECDF = """
np.random.seed(1)
runtimes = []
for data in cocopp.pproc.DataSetList(sys.argv[1]):
    for evals in data.detEvals(targets):
        won, size = np.isfinite(evals), 150
        if won.any():
            runtimes += cocopp.toolsstats.drawSP(evals[won], data.maxevals[~won], [50], size)[1]
        else:
            runtimes += [np.inf] * size
answer = [np.mean(np.array(runtimes) / data.dim <= float(budget)) for budget in sys.argv[2:]]
"""


def descend(problem, rng, evaluations):
    """A compass search from a random point, until it converges."""
    end, x, step = problem.evaluations + evaluations, rng.uniform(-4, 4, DIMENSION), 1.0
    best = problem(x)
    while step > 1e-5:
        for move in step * np.vstack([np.eye(DIMENSION), -np.eye(DIMENSION)]):
            if problem.evaluations >= end or problem.final_target_hit:
                return
            if (value := problem(x + move)) < best:
                x, best = x + move, value
                break
        else:
            step /= 2


@pytest.fixture(scope="module")
def logged_both_ways(tmp_path_factory):
    """One algorithm, with restarts `inside` a trial, and `repeated` by COCO's own class."""
    home, evaluations = tmp_path_factory.mktemp("repeated"), BUDGET * DIMENSION

    def problems():
        return cocoex.Suite("bbob", "", f"dimensions: {DIMENSION} function_indices: 1,3,21,22")

    cocoex.log_level("warning")
    with contextlib.chdir(home):
        suite, observer = problems(), cocoex.Observer("bbob", "result_folder: inside")
        for problem in suite:
            problem.observe_with(observer)
            rng = np.random.default_rng(problem.id_triple)
            while problem.evaluations < evaluations and not problem.final_target_hit:
                descend(problem, rng, evaluations - problem.evaluations)
        suite, observer = problems(), cocoex.Observer("bbob", "result_folder: repeated")
        repeater, generators = cocoex.ExperimentRepeater(BUDGET, max_sweeps=100), {}
        while not repeater.done():
            for problem in suite:
                if not repeater.done(problem):
                    problem.observe_with(observer)
                    key = problem.id_triple
                    rng = generators.setdefault(key, np.random.default_rng(key))
                    descend(problem, rng, evaluations)
                    repeater.track(problem)
    return home / "exdata"


def budgets(result):
    return [fixed["budget"] for found in result.data["scopes"].values() for fixed in found["fixed"]]


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_budgets_add_up_and_both_ways_of_logging_are_level(
    logged_both_ways, folder, overview, convert_line_ends, ending
):
    convert_line_ends(shutil.copytree(logged_both_ways, "exdata"), ending)
    result = overview(["exdata/inside", "exdata/repeated"])
    assert budgets(result) == [10, 100, BUDGET]
    assert "name no winner" in result.opening
    assert "No kind of function, and no part of the budget" in result.opening
    first, second = result.ranking
    assert first.interval[0] < second.area <= first.area < second.interval[1]
    assert "The repeated trials of repeated are restarts" in result.html
    # The last sweep starts within the budget, and each of its trials may take a whole one.
    assert BUDGET <= budgets(overview("exdata/repeated"))[-1] < 2 * BUDGET


def test_the_ecdf_is_that_of_cocopp(logged_both_ways, folder, overview, read_csv, ask_cocopp):
    result = overview(logged_both_ways / "repeated")
    ours = {
        row["evaluations_per_dimension"]: float(row["fraction"])
        for row in read_csv("ppdata/ecdf.csv")
        if row["group"] == "all"
    }
    stock = ask_cocopp(STOCK_ECDF, logged_both_ways / "repeated", *ours)
    assert list(ours.values()) == pytest.approx(stock, abs=0.01)
    steps = np.log([float(budget) for budget in ours])
    within = np.linspace(0, np.log(budgets(result)[-1]), 1000)
    area = np.interp(within, steps, stock).mean()
    assert result.areas["repeated", DIMENSION] == pytest.approx(area, abs=0.003)


def repeats(instances, times):
    """Only the second trial of each instance succeeds. Each takes 100·D in 2-D."""
    return [
        (instance, [(1, 500.0), (200, 0.0 if repeat == 1 else 400.0)])
        for repeat in range(times)
        for instance in instances
    ]


def test_the_repeats_of_2009_stay_independent_runs(folder, write_coco, overview):
    write_coco(folder / "alg", [(f, 2) for f in range(1, 23)], repeats(range(1, 6), 3))
    write_coco(folder / "alg", [(23, 2)], repeats(range(1, 6), 4))
    write_coco(folder / "alg", [(24, 2)], repeats(range(1, 3), 3))
    result = overview("alg")
    assert budgets(result) == [10, 100]
    assert "reaches 33.0% of the target accuracies" in result.opening
    assert result.ert["alg", 1, 2, "1e-08"] == (600, 5, 15)
    assert result.data["scopes"]["2"]["fixed"][-1]["runs"] == 22 * 15 + 20 + 6


@pytest.mark.parametrize(("instances", "times"), [(range(1, 6), 4), (range(1, 16), 3), ([7], 2)])
def test_any_other_repeats_are_restarts(folder, write_coco, overview, instances, times):
    hopeless = [(instance, [(1, 500.0), (200, 400.0)]) for instance in instances] * times
    write_coco(folder / "alg", [(1, 2)], repeats(instances, times))
    write_coco(folder / "alg", [(2, 2)], hopeless)
    result = overview("alg")
    assert budgets(result)[-1] == 100 * times
    assert result.ert["alg", 1, 2, "1e-08"][0] == 200 * times
    assert result.data["scopes"]["2"]["fixed"][-1]["errors"][0][0][2] == 0
