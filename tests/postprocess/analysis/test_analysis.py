"""The statistics, on runs whose right results can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.experiments.vocabulary.suite_description import SuiteDescription, Trace
from bbobkit.postprocess.analysis.fixed_budget import compare
from bbobkit.postprocess.analysis.measures.errors import convergence
from bbobkit.postprocess.analysis.measures.runtimes import measure
from bbobkit.postprocess.analysis.significance import holm
from bbobkit.postprocess.analysis.study import analyse
from bbobkit.postprocess.inputs.fixed_targets import with_fixed_targets
from bbobkit.postprocess.model import (
    NO_LINES,
    Algorithm,
    Ending,
    ProblemKey,
    ScoredSuite,
    SuiteLink,
    Trial,
)
from bbobkit.postprocess.overview.exports import write_exports
from bbobkit.postprocess.overview.page import PageContext, write_page

START = (1, 1e3)
BBOB = with_fixed_targets(describe_suite("bbob"))


def trial(instance, *lines, ending=Ending.FINISHED):
    log = np.array([START, *lines], dtype=float)
    return Trial(instance, log[-1, 0], log, NO_LINES, ending)


def solves(instance, evaluations):
    return trial(instance, (evaluations, 0))


def fails(instance, evaluations=2000):
    return trial(instance, (evaluations, 1e3))


def algorithm(name, by_function, dimensions=(2,)):
    trials = {ProblemKey(f, d): own for f, own in by_function.items() for d in dimensions}
    return Algorithm(name, "bbob", name, trials)


def findings(*algorithms):
    return analyse(list(algorithms), BBOB, {}).scopes[2]


def areas(*algorithms):
    return {s.algorithm: s.area for s in findings(*algorithms).ranking.standings}


def warnings_of(*algorithms):
    return analyse(list(algorithms), BBOB, {}).warnings


def test_the_area_is_the_mean_height_of_the_ecdf_on_a_log_axis():
    # Half the runs jump to 1 at 10·D, a third of the way to the budget of 1000·D.
    assert areas(algorithm("a", {1: [solves(1, 20), fails(2)]})) == {"a": pytest.approx(1 / 3)}


def test_functions_weigh_alike_and_a_repeated_instance_counts_once():
    runs = {1: [solves(1, 2), solves(1, 2), solves(1, 2), fails(2)], 2: [fails(1)]}
    competitor = algorithm("a", runs)
    assert areas(competitor) == {"a": pytest.approx(1 / 4)}
    curve = findings(competitor).curves["a"]["all"]
    assert curve.fractions[curve.measured - 1] == pytest.approx(1 / 4)


def test_work_that_only_one_did_cannot_change_the_ranking():
    shared = [solves(1, 20), fails(2)]
    more = algorithm(
        "more", {1: [shared[0], solves(2, 9000), solves(3, 2), fails(4, 10**5)], 2: [solves(1, 2)]}
    )
    ranking = findings(algorithm("less", {1: shared}), more).ranking
    assert [(s.rank, s.area) for s in ranking.standings] == [(1, pytest.approx(1 / 3))] * 2


def test_each_difference_gets_a_plain_warning():
    runs = [solves(1, 20), fails(2)]
    assert warnings_of(algorithm("a", {1: runs}), algorithm("b", {1: runs})) == []
    assert warnings_of(
        algorithm("a", {1: runs}),
        algorithm("b", {1: [*runs, fails(3, 20_000)], 2: runs}, dimensions=(2, 5)),
    ) == [
        "The dimensions differ: 2 and 5-D for b; 2-D for a. "
        "Each dimension ranks the algorithms that ran in it.",
        "In 2-D, the functions differ: f1–f2 for b; f1 for a. The ranking uses f1.",
        "In 2-D, the instances differ on f1. The ranking uses instances 1–2 that all ran.",
        "In 2-D, the budgets differ: about 10,000·D for b; about 1,000·D for a. "
        "The ranking stops at the smallest, 1,000·D evaluations.",
    ]


def test_algorithms_that_share_no_instance_are_ranked_with_a_warning():
    pair = algorithm("a", {1: [solves(1, 20), fails(2)]}), algorithm("b", {1: [fails(3)]})
    assert areas(*pair) == {"a": pytest.approx(1 / 3), "b": 0}
    assert "share no instance of f1" in warnings_of(*pair)[0]


def test_algorithms_that_share_no_function_are_not_ranked():
    pair = algorithm("a", {1: [fails(1)]}), algorithm("b", {2: [fails(1)]})
    assert areas(*pair) == {}
    assert "The ranking is left out" in warnings_of(*pair)[0]


def test_the_interval_has_the_width_that_the_binomial_law_gives():
    runs = [solves(i, 2) if i % 2 else fails(i) for i in range(400)]
    [standing] = findings(algorithm("a", {1: runs})).ranking.standings
    interval_half_width = 1.96 * math.sqrt(0.25 / 400)
    assert standing.interval == pytest.approx(
        (0.5 - interval_half_width, 0.5 + interval_half_width), abs=0.001
    )


def test_one_instance_gives_no_interval():
    [standing] = findings(algorithm("a", {1: [fails(1)]})).ranking.standings
    assert standing.interval is None


def test_simulated_restarts_begin_after_the_budget_and_follow_the_geometric_law():
    curve = findings(algorithm("a", {1: [solves(1, 200), fails(2, 200)]})).curves["a"]["all"]
    assert (curve.budgets[curve.measured - 1], curve.fractions[curve.measured - 1]) == (100, 0.5)
    tries = curve.budgets[curve.measured :] // 100
    assert curve.fractions[curve.measured :] == pytest.approx(1 - 0.5**tries, abs=0.01)


def test_fixed_budget_statistics_and_their_exactness():
    runs = [
        trial(1, (20, 1.0), (200, 0.1)),
        trial(2, (20, 2.0), (200, 0.1)),
        trial(3, (15, 9.0), (200, 0.1)),  # Its last line is a quarter of the budget old.
        trial(4, (12, 5e-9)),
    ]
    result = findings(algorithm("a", {1: runs})).fixed_budgets[0]
    assert result.errors[0, 0] == pytest.approx([0, 1.5, 9, 3, math.sqrt(50 / 3)])
    assert (result.runs, result.inexact_runs, result.largest_gap) == (4, 1, 0.25)


def test_a_run_that_broke_off_is_not_called_exact():
    runs = [trial(1, (10, 1.0), ending=Ending.BROKE_OFF), trial(2, (10, 1.0)), fails(3, 20)]
    assert findings(algorithm("a", {1: runs})).fixed_budgets[0].inexact_runs == 1


def test_convergence_gives_the_quartiles_and_keeps_a_finished_run():
    runs = measure([trial(i, (10 * i, float(i))) for i in range(1, 6)], BBOB, 1)
    curve = convergence(runs, ProblemKey(1, 2), BBOB)
    assert (curve.budgets[0], curve.budgets[-1]) == (0.5, 25)
    assert curve.quartiles[:, 0].tolist() == [1e3] * 3
    assert curve.quartiles[:, -1].tolist() == [2, 3, 4]


def test_a_failed_run_has_an_infinite_error_and_more_failures_rank_lower():
    def with_failures(name, failures, error):
        healthy = [trial(i, (20, error)) for i in range(failures, 5)]
        return algorithm(name, {1: [*(Trial.failed(i, 20) for i in range(failures)), *healthy]})

    rivals = with_failures("a", 0, 9.0), with_failures("b", 1, 5.0), with_failures("c", 2, 1.0)
    [result] = findings(*rivals, with_failures("d", 2, 2.0)).fixed_budgets
    assert result.errors[0, 1, :4].tolist() == [5, 5, math.inf, math.inf]
    assert result.comparison.mean_ranks.tolist() == [1, 2, 3, 4]
    curve = convergence(measure(rivals[2].trials[1, 2], BBOB, 1), ProblemKey(1, 2), BBOB)
    assert curve.quartiles[:, -1].tolist() == [1, 1, math.inf]


def test_restarts_are_joined_and_go_on_where_coco_stopped_repeating():
    first = [trial(1, (10, 5.0)), trial(1, (10, 7.0)), trial(1, (6, 0.0)), trial(2, (10, 5.0))]
    hopeless = [fails(i, 100) for i in (1, 2) for _ in range(20)]
    found = findings(replace(algorithm("a", {1: first, 2: hopeless}), restarts_are_trials=True))
    assert found.common.budget == 1000
    runs = found.common.competitors[0].runs[1, 2]
    assert runs.runtimes[0, [6, -1]].tolist() == [10, 26]
    assert runs.runtimes[1, -1] % 10 == 6
    assert found.fixed_budgets[0].errors[0, 0, 2] == 5
    assert found.fixed_budgets[-1].errors[0, 0, 2] == 0


def test_another_suite_needs_nothing_of_coco(tmp_path, read_csv):
    names = {101: "reactor", 205: "fit"}
    targets, offered = dict.fromkeys(names, np.array([50, 2.5])), {101: [0, 1], 205: [0, 1]}
    described = SuiteDescription(
        "mine", dict.fromkeys(names, (7, 8)), logs=Trace(2), default_dimensions=[7]
    )
    suite = ScoredSuite(described, names, targets, offered)
    trials = {ProblemKey(f, 7): [trial(1, (7, 30.0), (70, 2.0)), fails(2, 70)] for f in names}
    study = analyse([Algorithm("a", "mine", "here", trials)], suite, {})
    [standing] = study.scopes[7].ranking.standings
    assert (standing.suite, standing.area) == ("mine", 0.25)
    write_exports(study, {}, tmp_path)
    found = [(row["function"], row["target"], row["ert"]) for row in read_csv(tmp_path / "ert.csv")]
    assert found[:2] == [("101", "50", "77"), ("101", "2.5", "140")]
    write_page(study, {}, tmp_path, PageContext({"mine": SuiteLink(".", "mine")}))
    assert "there are 2, from 50 down to 2.5" in (tmp_path / "index.html").read_text()


def test_friedman_ranks_points_and_pairwise_tests():
    errors = np.array([[1.0, 2, 3]] * 9 + [[0, 0, 5]])
    result = compare(errors)
    assert result.mean_ranks == pytest.approx([1.05, 1.95, 3])
    assert result.points == pytest.approx([9 * 25 + 21.5, 9 * 18 + 21.5, 150])
    assert result.wins.tolist() == [10, 1, 0]
    assert result.p_value == pytest.approx(stats.friedmanchisquare(*errors.T).pvalue)
    # The ranks have the variance 1 on nine functions, and 0.75 on the tenth.
    raw = [math.erfc(gap / math.sqrt(0.195) / math.sqrt(2)) for gap in (1.95, 1.05, 0.9)]
    found = [result.pairwise[0, 2], result.pairwise[2, 1], result.pairwise[0, 1]]
    assert found == pytest.approx([3 * raw[0], 2 * raw[1], raw[2]])


def test_functions_on_which_all_tie_change_no_p_value():
    telling = [[1.0, 2, 3]] * 6
    alone, diluted = compare(np.array(telling)), compare(np.array(telling + [[0, 0, 0]] * 18))
    assert diluted.p_value == pytest.approx(alone.p_value) == pytest.approx(0.0025, abs=5e-5)
    assert diluted.pairwise == pytest.approx(alone.pairwise, nan_ok=True)
    assert diluted.pairwise[0, 2] == pytest.approx(0.0016, abs=5e-5)


def test_friedmans_test_is_scipys_with_any_ties():
    rng = np.random.default_rng(1)
    for algorithms in (3, 4, 9):
        errors = rng.integers(3, size=(12, algorithms)).astype(float)
        result = compare(errors)
        assert result.p_value == pytest.approx(stats.friedmanchisquare(*errors.T).pvalue)
        assert result.mean_ranks == pytest.approx(stats.rankdata(errors, axis=1).mean(axis=0))


def test_two_algorithms_get_the_exact_sign_test():
    assert compare(np.array([[1.0, 2]] * 6 + [[0, 0]])).p_value == pytest.approx(2 / 2**6)


def test_complete_ties_show_no_difference_and_only_ten_places_score():
    result = compare(np.zeros((3, 12)))
    assert result.p_value == 1
    assert result.points == pytest.approx([3 * 101 / 12] * 12)


def test_holm_never_lets_a_larger_p_value_overtake_a_smaller():
    assert holm(np.array([0.04, 0.01, 0.03, 0.9])) == pytest.approx([0.09, 0.04, 0.09, 0.9])
