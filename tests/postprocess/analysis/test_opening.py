"""The opening's sentences and the reviewers' table, on planted effects and on none."""

import math

import numpy as np
import pytest
from scipy import stats

from bbobkit.experiments import Problem, run
from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.postprocess import report
from bbobkit.postprocess.analysis.significance import holm, quick_p_values, rank_sum_test
from bbobkit.postprocess.analysis.study import analyse
from bbobkit.postprocess.inputs.algorithms import read_source
from bbobkit.postprocess.inputs.fixed_targets import with_fixed_targets
from bbobkit.postprocess.inputs.sources import find_sources
from bbobkit.postprocess.model import Algorithm, ProblemKey, Trial
from bbobkit.solvers import InputError

BBOB = with_fixed_targets(describe_suite("bbob"))
QUIET = {"jobs": 1, "progress": False}


def algorithm(name, lines_of, functions=(1,), runs=15):
    """`lines_of(function, run)` gives a run's (evaluations, error) after a first error of 1000."""
    trials = {
        ProblemKey(function, 2): [
            Trial(i, 2000, np.array([(1, 1e3), *lines_of(function, i), (2000, 1e3)], dtype=float))
            for i in range(runs)
        ]
        for function in functions
    }
    return Algorithm(name, "bbob", name, trials)


def opening(*algorithms):
    answers = analyse(list(algorithms), BBOB, {}).openings[2]
    return [" ".join(answer.paragraphs) for answer in answers]


def chancy(name, rng, functions, runs=15, gain=lambda function: 0):
    def lines(function, _):
        early, late = np.sort(rng.uniform(-1, 2, 2))[::-1] - gain(function)
        return [(rng.integers(2, 30), 10**early), (rng.integers(30, 2000), 10 ** (3 * late - 4))]

    return algorithm(name, lines, functions, runs)


@pytest.mark.parametrize(("runs", "is_clear"), [(1, False), (5, False), (6, True)])
def test_even_a_sweeping_win_takes_six_runs(runs, is_clear):
    good = algorithm("good", lambda *_: [(20, 0)], runs=runs)
    choice, chance, _ = opening(good, algorithm("bad", lambda *_: [], runs=runs))
    assert ("use good" in choice, "too few" in chance) == (is_clear, not is_clear)


def test_nobody_wins_before_a_target_is_reached():
    choice, *_ = opening(*(algorithm(name, lambda *_: []) for name in "ab"))
    assert choice.startswith(
        "In 2-D, none has reached even the easiest target accuracy within 2,000"
    )


def test_nobody_wins_by_a_target_at_the_very_last_evaluation():
    choice, *_ = opening(*(algorithm(name, lambda *_: [(2000, 12)]) for name in "ab"))
    assert "name no winner" in choice


def test_an_early_lead_and_a_lower_end_are_both_told():
    sprinter = algorithm("sprinter", lambda *_: [(5, 1e-3)])
    choice, chance, traits = opening(sprinter, algorithm("stayer", lambda *_: [(1000, 0)]))
    assert choice.startswith("In 2-D, use sprinter.")
    assert "stayer does better: its median is lower on the one function" in choice
    assert "sprinter is ahead earlier" in choice
    assert chance.startswith("Yes. Its lead over stayer is more than chance (p < 0.001)")
    assert "sprinter is the best in the first 20 evaluations. It loses at the end" in traits
    assert "stayer is the best at the end of the budget" in traits


def test_more_targets_at_the_end_are_told_even_if_the_medians_are_level():
    sprinter = algorithm("sprinter", lambda f, _: [(5, 1e-3 if f == 1 else 5e-4)], (1, 2))
    stayer = algorithm("stayer", lambda f, _: [(1000, 0 if f == 1 else 1e-3)], (1, 2))
    choice, *_ = opening(sprinter, stayer)
    assert choice.startswith("In 2-D, use sprinter.")
    assert "whole budget, stayer reaches more targets: 75.5% against 52.0%" in choice


def test_a_deep_lead_on_few_functions_is_told_from_a_broad_one():
    deep = algorithm("deep", lambda f, _: [(10, 0 if f == 1 else 2.0)], range(1, 5))
    broad = algorithm("broad", lambda f, _: [(10, 5.0 if f == 1 else 1.0)], range(1, 5))
    choice, chance, _ = opening(deep, broad)
    assert "broad does better: its median is lower on 3 of the 4 functions" in choice
    assert "deep gains more where it is ahead" in choice
    assert "sign test of the final errors does not separate it from broad (p = 0.625)" in chance


def test_a_lower_median_is_told_from_a_lower_mean():
    erratic = algorithm("erratic", lambda _, i: [(10, 1e-7 if i else 50)], (1, 2))
    choice, *_ = opening(erratic, algorithm("steady", lambda *_: [(10, 0.01)], (1, 2)))
    assert "erratic is usually better, but steady is steadier" in choice
    assert "the mean favours steady on both functions" in choice


def test_planted_strengths_are_found_though_the_scores_are_level():
    rng, functions = np.random.default_rng(1), [1, 2, 3, 10, 11, 12]
    axial = chancy("axial", rng, functions, gain=lambda function: 2 * (function < 10))
    rotated = chancy("rotated", rng, functions, gain=lambda function: 2 * (function >= 10))
    choice, _, traits = opening(axial, rotated)
    assert "name no winner" in choice
    assert "axial is the best on separable functions. It loses on rotated ill-conditioned" in traits
    assert (
        "rotated is the best on rotated ill-conditioned functions. It loses on separable" in traits
    )


@pytest.mark.parametrize(("algorithms", "runs", "trials"), [(2, 10, 150), (4, 8, 50), (12, 6, 20)])
def test_equal_solvers_are_rarely_named(algorithms, runs, trials):
    rng, named = np.random.default_rng(algorithms), 0
    for _ in range(trials):
        seeds = [chancy(f"seed#{n}", rng, [1, 8, 10], runs) for n in range(algorithms)]
        named += "seed#" in " ".join(opening(*seeds))
    assert named <= stats.binom.ppf(0.99, trials, 0.05)


def test_the_quick_p_values_hold_their_level_on_skewed_runs():
    rng = np.random.default_rng(0)
    ours, theirs = (list(rng.lognormal(0, 2, (3, runs, 20_000))) for runs in (4, 9))
    p = np.minimum(quick_p_values(ours, theirs), quick_p_values(theirs, ours))
    assert np.mean(p <= 0.05) < 0.05
    assert np.mean(quick_p_values([table + 100 for table in ours], theirs) <= 0.01) > 0.9


def test_the_rank_sum_test_equals_scipys():
    rng = np.random.default_rng(0)
    for _ in range(300):
        # Some samples have ties at 0 and at infinity, as solved and failed runs give.
        low, high = rng.choice([0, 0.3, 2]), rng.choice([1.5, 100])
        a, b = (rng.lognormal(rng.random(), 1, rng.choice([1, 3, 8, 9, 15, 51])) for _ in "ab")
        a, b = (np.where(x < low, 0, np.where(x > high * 3, np.inf, x)) for x in (a, b))
        expected = stats.mannwhitneyu(a, b, alternative="two-sided")
        p, is_lower = rank_sum_test(a, b)
        assert p == pytest.approx(1 if math.isnan(expected.pvalue) else expected.pvalue, rel=1e-12)
        assert is_lower == (expected.statistic < len(a) * len(b) / 2)
    assert rank_sum_test(np.zeros(15), np.zeros(15)) == (1, False)


def corner(f, lower, upper, budget, rng):
    f(upper)


def test_pairwise_csv_is_of_the_users_solver_or_the_chosen_one(folder, overview, read_csv):
    small = {"functions": "1,5,21", "dimensions": 2, "budget": 100} | QUIET
    run([corner, "random-search"], **small)
    run("r-shade", label="The DE", **small)
    overview()
    assert {row["against"][:7] for row in read_csv("ppdata/pairwise.csv")} == {"corner-"}

    overview(against="The DE")
    rows, runs = read_csv("ppdata/pairwise.csv"), read_csv("ppdata/runs.csv")
    assert " ".join(rows[0]) == "against algorithm dimension function p p_holm outcome"

    def errors(name, function):
        own = [
            float(r["error"]) for r in runs if (r["algorithm"], r["function"]) == (name, function)
        ]
        return [error * (error > 1e-8) for error in own]

    for rival in {row["algorithm"] for row in rows}:
        own = [row for row in rows if row["algorithm"] == rival]
        tests = [
            stats.mannwhitneyu(errors("r-shade_b100", r["function"]), errors(rival, r["function"]))
            for r in own
        ]
        p = np.array([test.pvalue for test in tests])
        assert [float(row["p"]) for row in own] == pytest.approx(p, rel=1e-12)
        assert [float(row["p_holm"]) for row in own] == pytest.approx(holm(p), rel=1e-12)
        assert [row["outcome"] for row in own] == [
            "tie" if t.pvalue >= 0.05 else "win" if t.statistic < 112.5 else "loss" for t in tests
        ]
    with pytest.raises(InputError, match="no algorithm's name or label; the nearest are The DE"):
        overview(against="the de!")


def shrink(f, lower, upper, budget, rng, rate=0.5, idle=0):
    x = rng.uniform(lower, upper)
    best = f(x)
    for step in range(budget):
        trial = (x + 3 * rate**step * rng.standard_normal(len(x))).clip(lower, upper)
        if (value := f(trial)) < best:
            x, best = trial, value


def test_a_sweep_past_cocopps_limit_is_ranked_in_full_with_its_effects(folder, read_csv):
    options = {"rate": [0.1, 0.95], "idle": list(range(26))}
    run(shrink, options=options, functions=1, dimensions=2, instances="1-2", budget=50, **QUIET)
    result = report(progress=False, jobs=1)
    assert len(result.ranking) == len(read_csv("ppdata/ranking.csv")) == 52
    assert len(read_csv("ppdata/pairwise.csv")) == 51
    [warning] = result.warnings
    assert "cocopp's pages were skipped" in warning
    assert not (folder / "ppdata/cocopp").exists()

    [sweep] = study_of("exdata").scopes[2].sweeps
    areas = {standing.area for standing in result.ranking}
    assert (list(sweep.effects), sweep.is_full_grid) == (["rate", "idle"], True)
    assert [(v.value, v.settings) for v in sweep.effects["rate"]] == [("0.1", 26), ("0.95", 26)]
    assert sweep.effects["rate"][1].effect == pytest.approx((max(areas) - min(areas)) / 2)
    assert [v.effect for v in sweep.effects["idle"]] == pytest.approx([0] * 26)


def study_of(data):
    algorithms = [read_source(source)[0][0] for source in find_sources([data])[0]]
    return analyse(algorithms, BBOB, {})


def centre(f, lower, upper, budget, rng):
    f((lower + upper) / 2)


@pytest.mark.parametrize(("slope", "outcome"), [(4e-16, "tie"), (1e-9, "win")])
def test_a_gap_of_rounding_is_no_win(slope, outcome, folder, overview, read_csv):
    problem = Problem(lambda x: 1 - slope * x[0], [(-1, 1)], "tilted")
    run([corner, centre], suite=problem, budget=2, instances="1-6", **QUIET)
    overview(against="corner")
    assert [row["outcome"] for row in read_csv("ppdata/pairwise.csv")] == [outcome]
