"""IOHprofiler's logs, as the real `ioh` package writes them."""

import shutil

import cocoex
import ioh
import numpy as np
import pytest

from bbobkit.postprocess import report
from bbobkit.solvers import InputError

EVALUATIONS = 300


def search(problem, seed):
    """Tries the same points whoever evaluates them. It goes on after the final target."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(-5, 5, seed[1])
    best, step = problem(x), 1.0
    for _ in range(EVALUATIONS - 1):
        trial = rng.normal(x, step).clip(-5, 5)
        better = (value := problem(trial)) < best
        x, best, step = (trial, value, 2 * step) if better else (x, best, 0.8 * step)


def log_with_ioh(name, keys, **options):
    logger = ioh.logger.Analyzer(root=".", folder_name=name, **options)
    for number, (function, dimension, instance) in enumerate(keys):
        problem = ioh.get_problem(function, instance, dimension)
        problem.attach_logger(logger)
        search(problem, (function, dimension, number))
        problem.reset()
    logger.close()
    return name


def without_name(result):
    return {key[1:]: cell for key, cell in result.ert.items()}


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm_name": 'ES "1+1"', "algorithm_info": "C:\\runs"},
        {"store_positions": True, "triggers": [ioh.logger.trigger.ALWAYS]},
    ],
)
def test_the_same_search_gives_the_same_numbers_as_under_coco(
    folder, overview, convert_line_ends, options
):
    keys = [(f, d, i) for f in (1, 8, 21) for d in (2, 5) for i in (1, 2, 91)]
    cocoex.log_level("warning")
    observer = cocoex.Observer("bbob", "result_folder: coco")
    suite = cocoex.Suite("bbob", "instances: 1,2,91", "function_indices: 1,8,21 dimensions: 2,5")
    for problem in suite:
        problem.observe_with(observer)
        search(problem, (*problem.id_triple[:2], keys.index(problem.id_triple)))
    expected = overview("exdata/coco")
    assert expected.ert["coco", 1, 2, "1e-08"][1] == 3

    result = overview(log_with_ioh("ioh", keys, **options))
    assert result.warnings == ()
    assert without_name(result) == without_name(expected)
    assert list(result.areas.values()) == list(expected.areas.values())
    ours, cocos = (r.data["scopes"]["5"]["fixed"][-1] for r in (result, expected))
    assert np.array(ours["errors"]) == pytest.approx(np.array(cocos["errors"]), rel=1e-5, abs=1e-9)
    assert ours["inexactRuns"] == 0
    packed = shutil.make_archive("ioh", "zip", convert_line_ends("ioh"))
    assert overview(packed).ert == result.ert


def test_all_24_functions_are_known_by_their_names(folder, overview):
    result = overview(log_with_ioh("ioh", [(function, 2, 1) for function in range(1, 25)]))
    assert result.data["scopes"]["2"]["common"] == list(range(1, 25))


def test_repetitions_are_independent_runs(folder, overview):
    result = overview(log_with_ioh("ioh", [(3, 2, 1)] * 8))
    assert result.data["scopes"]["2"]["fixed"][-1]["budget"] == EVALUATIONS / 2
    assert result.ert["ioh", 3, 2, "1"][2] == 8
    [standing] = result.ranking
    assert standing.interval[0] < standing.area < standing.interval[1]


@pytest.mark.slow
def test_cocopp_draws_the_dimensions_that_it_knows(folder, broken_links):
    result = report(
        log_with_ioh("ioh", [(1, d, i) for d in (5, 7) for i in (1, 2)]), progress=False, jobs=1
    )
    assert [standing.dimension for standing in result.ranking] == [5, 7]
    assert result.warnings == ("cocopp's pages leave out 7-D, which COCO's bbob lacks.",)
    assert (folder / "ppdata/cocopp/pprldmany-single-functions/pprldmany_f001.svg").is_file()
    assert broken_links("ppdata") == []


def test_a_run_that_ioh_leaves_out_of_its_index_shifts_no_other(folder, overview):
    logger = ioh.logger.Analyzer(root=".", folder_name="ioh")
    for instance, offsets in [(1, [3, 2]), (2, [1e200]), (3, [4, 3, 2, 0])]:
        problem = ioh.get_problem(1, instance, 2)
        problem.attach_logger(logger)
        for offset in offsets:
            problem(problem.optimum.x + offset)
        problem.reset()
    logger.close()
    result = overview("ioh")
    assert result.ert["ioh", 1, 2, "1e-08"] == (2 + 4, 1, 2)
    assert "DIM2.dat: it holds 3 runs" in result.warnings[0]


def test_a_log_without_every_improvement_gets_a_warning(folder, overview):
    result = overview(log_with_ioh("ioh", [(8, 2, 1)], triggers=[ioh.logger.trigger.Each(10)]))
    assert "does not hold every improvement" in result.warnings[0]
    assert result.ert["ioh", 8, 2, "100"][0] % 10 == 0


def test_other_problems_are_never_taken_for_bbob(folder, overview):
    logger = ioh.logger.Analyzer(root=".", folder_name="other")
    problem = ioh.get_problem(1, 1, 5, ioh.ProblemClass.PBO)
    problem.attach_logger(logger)
    problem([1] * 5)
    problem.reset()
    logger.close()
    with pytest.raises(InputError, match=r"f1_OneMax\.json: OneMax .* is no function of bbob"):
        overview("other")

    suite = ioh.suite.SBOX([1], [1], [2])
    logger = ioh.logger.Analyzer(root=".", folder_name="boxed")
    suite.attach_logger(logger)
    for problem in suite:
        problem([1, 1])
        problem.reset()
    logger.close()
    assert [standing.suite for standing in overview("boxed").ranking] == ["bbob-boxed"]
