"""IOHprofiler's logs, as the real `ioh` package writes them."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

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


def log_points(name, runs, logger=None, **options):
    """`runs` are pairs of a problem and the points to evaluate."""
    logger = logger or ioh.logger.Analyzer(root=".", folder_name=name, **options)
    for problem, points in runs:
        problem.attach_logger(logger)
        for point in points:
            problem(point)
        problem.reset()
    logger.close()
    return name


def rewrite(folder, old, new):
    for file in Path(folder).rglob("*.json"):
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))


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
    assert result.warnings == ()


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


@pytest.mark.parametrize("name", ["C:\\new\\table", 'a "b"}, c\\', "step [inf, nan]"])
def test_any_text_and_any_attribute_leave_the_runs_as_they_are(folder, overview, read_csv, name):
    logger = ioh.logger.Analyzer(root=".", folder_name="ioh", algorithm_name=name)
    logger.set_experiment_attributes({name: f'{name}\n\t"scenarios": []'})
    state = SimpleNamespace(**{"evals": 77.0, "instance": 9.0, name: np.nan})
    logger.add_run_attributes(state, list(vars(state)))
    problems = [ioh.get_problem(1, instance, 2) for instance in (3, 4)]
    log_points("ioh", [(p, [p.optimum.x + 2, p.optimum.x + 0.5]) for p in problems], logger)
    assert overview("ioh").warnings == ()
    rows = read_csv("ppdata/runs.csv")
    assert [(r["label"], r["instance"], r["evaluations"], r["error"]) for r in rows] == [
        (name, instance, "2", "0.5") for instance in "34"
    ]


def test_an_index_that_a_program_wrote_anew_is_read_as_json(folder, overview):
    expected = overview(log_with_ioh("ioh", [(2, 5, 1), (13, 5, 1), (23, 5, 1)]))
    for file in Path("ioh").glob("*.json"):
        index = json.loads(file.read_text())
        index["algorithm"]["name"] = "(μ, λ)"
        best = index["scenarios"][0]["runs"][0]["best"]
        best["x"] = np.round(best["x"], 6).tolist()
        file.write_text(json.dumps(index, indent="\t"))
    result = overview("ioh")
    assert (result.ert, result.warnings) == (expected.ert, ())
    assert result.ranking[0].label == "(μ, λ)"


@pytest.mark.parametrize("spelling", ["GriewankRosenBrock", "Griewank_Rosenbrock"])
def test_an_old_spelling_is_the_same_function(folder, overview, spelling):
    expected = overview(log_with_ioh("ioh", [(19, 2, 1)])).ert
    rewrite("ioh", '"GriewankRosenbrock"', f'"{spelling}"')
    assert overview("ioh").ert == expected


def test_the_logged_name_is_the_label_and_the_folder_stays_the_name(folder, overview):
    for number, name in enumerate(["slow", "fast", "fast", "algorithm_name"]):
        log_with_ioh(f"run-{number}", [(1, 2, 1)], algorithm_name=name)
    ranking = overview([f"run-{number}" for number in range(4)]).ranking
    assert {standing.algorithm: standing.label for standing in ranking} == {
        "run-0": "slow",
        "run-1": "fast (run-1)",
        "run-2": "fast (run-2)",
        "run-3": "run-3",
    }


def test_the_suite_of_all_real_problems_is_bbob(folder, overview):
    suite = ioh.suite.Real([1, 15], [2], [3])
    logger = ioh.logger.Analyzer(root=".", folder_name="real")
    suite.attach_logger(logger)
    for problem in suite:
        problem(problem.optimum.x)
        problem.reset()
    logger.close()
    result = overview("real")
    assert (result.ranking[0].suite, result.warnings) == ("bbob", ())
    assert result.ert["real", 15, 3, "1e-08"] == (1, 1, 1)


def test_the_values_tell_sbox_from_bbob_where_no_suite_is_named(folder, overview):
    problems = [ioh.get_problem(f, 1, 2, ioh.ProblemClass.SBOX) for f in (3, 21)]
    result = overview(log_points("ioh", [(problem, [[1, 2]]) for problem in problems]))
    assert [standing.suite for standing in result.ranking] == ["bbob-boxed"]
    assert (result.data["scopes"]["2"]["common"], result.warnings) == ([3, 21], ())


@pytest.mark.parametrize(("dimension", "offset"), [(3, 5), (100, 5), (3, -50)])
def test_a_users_function_under_a_name_of_bbob_is_found_out(folder, overview, dimension, offset):
    title = f"Own{dimension}x{abs(offset)}"
    ioh.problem.wrap_real_problem(lambda x: sum(np.square(x)) + offset, title)
    problem = ioh.get_problem(title, 1, dimension)
    log_points("logs/own", [(problem, [np.ones(dimension)])])
    # Before 0.4, ioh let it take the name and the number of a function of bbob.
    [data] = Path("logs/own").rglob("*.dat")
    path = data.relative_to("logs/own").as_posix()
    rewrite("logs/own", path, data.rename("logs/own/runs.dat").name)
    rewrite("logs/own", f'_id": {problem.meta_data.problem_id},', '_id": 3,')
    rewrite("logs/own", f'"{title}"', '"Rastrigin"')
    log_with_ioh("logs/real", [(3, dimension, 1)])
    result = overview("logs")
    assert f"{title}.json: " in result.warnings[0]
    assert ("not those of COCO's f3" if offset > 0 else "never fall to -47") in result.warnings[0]
    assert len(result.ranking) == (2 if offset > 0 else 1)


@pytest.mark.parametrize(("dimension", "instance"), [(55, 1), (2, 100_001)])
def test_a_problem_that_could_crash_cocoex_is_read_unchecked(folder, overview, dimension, instance):
    problem = ioh.get_problem(10, instance, dimension)
    result = overview(log_points("ioh", [(problem, [problem.optimum.x])]))
    assert result.ert["ioh", 10, dimension, "1e-08"] == (1, 1, 1)
    assert "f10 name no suite and are taken on trust" in result.warnings[0]


@pytest.mark.parametrize(
    ("first", "on_the_slope", "positions", "warned"),
    [(5, 5, False, False), (5, 9, False, True), (5.5, 5, True, True), (5, 9, True, False)],
)
def test_a_penalty_that_may_be_missing_gets_a_warning_though_the_run_ends_in_the_box(
    folder, overview, first, on_the_slope, positions, warned
):
    schaffers, slope = ioh.get_problem(17, 1, 2), ioh.get_problem(5, 1, 2)
    runs = [(schaffers, [[first, 0], schaffers.optimum.x]), (slope, [[on_the_slope, 0]])]
    result = overview(log_points("ioh", runs, store_positions=positions))
    assert ["on f17 may be too low" in text for text in result.warnings] == [True] * warned
    assert ("f17 assume that the runs stayed" in result.html) == (not positions and not warned)


def test_an_error_that_only_rounds_to_the_final_target_does_not_solve(folder, overview):
    def run(*errors):
        problem = ioh.get_problem(1, 1, 2)
        return [(problem, [problem.optimum.x + np.array([error**0.5, 0]) for error in errors])]

    for name, last, ert in [("short", 1.004e-8, (np.inf, 0, 1)), ("hit", 0.996e-8, (2, 1, 1))]:
        result = overview(log_points(name, run(1, last)))
        assert (result.ert[name, 1, 2, "1e-08"], result.warnings) == (ert, ())
    [warning] = overview(log_points("unsure", run(1, 1.004e-8, 1e-9))).warnings
    assert "In 1 run of unsure, on f1, ioh rounded an error to 1e-8" in warning
