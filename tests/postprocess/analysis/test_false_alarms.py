"""By simulation: how often two seeds of one solver are called different, and intervals miss."""

import numpy as np
import pytest
from scipy import stats

from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.postprocess.analysis.fixed_budget import compare
from bbobkit.postprocess.analysis.significance import can_tell, interval_half_width, is_ahead
from bbobkit.postprocess.analysis.study import analyse
from bbobkit.postprocess.inputs.fixed_targets import with_fixed_targets
from bbobkit.postprocess.model import Algorithm, ProblemKey, Trial

SUITE = with_fixed_targets(describe_suite("bbob"))


def assert_rare(events, rate=0.05):
    """The count is what chance allows at that rate."""
    assert sum(events) <= stats.binom.ppf(0.99, len(events), rate)


def shares(rng, functions, runs, skill=0.0):
    """Shares of targets at three budgets. On every other function, a run may solve it or stall."""
    tables = []
    for function in range(functions):
        table = rng.binomial(15, 0.3 + skill, (runs, 3)).cumsum(axis=1) / 51
        table[:, -1] = np.where(rng.random(runs) < 0.5 * (function % 2), 1, table[:, -1])
        tables.append(table)
    return tables


@pytest.mark.parametrize(
    ("functions", "ours", "theirs"), [(12, 1, 1), (6, 2, 2), (2, 15, 15), (4, 5, 15), (1, 6, 6)]
)
def test_one_solver_is_rarely_ahead_of_itself_at_any_budget(functions, ours, theirs):
    rng = np.random.default_rng(functions)
    alarms = []
    for _ in range(250):
        a, b = shares(rng, functions, ours), shares(rng, functions, theirs)
        alarms.append(any(is_ahead(a, b, 0.05) + is_ahead(b, a, 0.05)))
    assert_rare(alarms)


@pytest.mark.parametrize(
    ("functions", "ours", "theirs", "rate"), [(24, 1, 15, 0.95), (12, 15, 3, 0.05), (1, 2, 40, 0.9)]
)
def test_skewed_runs_in_unequal_numbers_rarely_give_a_lead(functions, ours, theirs, rate):
    rng = np.random.default_rng(functions)
    alarms = []
    for _ in range(60):
        a, b = (list(1.0 * (rng.random((functions, runs, 1)) < rate)) for runs in (ours, theirs))
        alarms.append(any(is_ahead(a, b, 0.05) + is_ahead(b, a, 0.05)))
    assert_rare(alarms)


def leaders_among(rng, *algorithms):
    """Each algorithm is its instances and the rate at which its runs solve a function at once."""

    def trial(instance, rate):
        return Trial(instance, 20, np.array([[1, 0 if rng.random() < rate else 500]]))

    entries = []
    for name, (instances, rate) in zip("ab", algorithms, strict=True):
        trials = {ProblemKey(f, 2): [trial(i, rate) for i in instances] for f in range(1, 13)}
        entries.append(Algorithm(name, "bbob", name, trials))
    return analyse(entries, SUITE, {}).scopes[2].ranking.leaders[-1]


@pytest.mark.parametrize(
    ("few", "many"),
    [([1], range(2, 17)), ([1], [1] * 15), ([1, 2], [1, 2] * 8), ([1, 2], [3, 4] * 8)],
)
def test_unequal_runs_give_a_lead_only_to_the_better_solver(few, many):
    rng = np.random.default_rng(len(many))
    assert_rare([len(leaders_among(rng, (few, 0.95), (many, 0.95))) == 1 for _ in range(30)])
    assert leaders_among(rng, (few, 0.95), (many, 0.1)) == ["a"]
    assert leaders_among(rng, (few, 0.1), (many, 0.95)) == ["b"]


def test_pooled_runs_are_too_few_just_where_the_widest_gap_may_be_chance():
    for ours, theirs, enough in [(1, 15, False), (1, 30, True), (3, 4, True), (4, 4, False)]:
        a, b = [np.ones((ours, 1))], [np.zeros((theirs, 1))]
        assert [can_tell(a, b, 0.05)] == is_ahead(a, b, 0.05) == [enough]
    assert is_ahead([np.full((3, 1), 0.1)], [np.full((7, 1), 0.1)], 0.05) == [False]


def test_a_better_solver_is_found_though_it_loses_badly_on_one_function():
    rng = np.random.default_rng(1)
    for _ in range(20):
        better, worse = shares(rng, 24, 15, skill=0.1), shares(rng, 24, 15)
        better[0], worse[0] = better[0] / 10, worse[0] + 0.2
        assert is_ahead(better, worse, 0.05)[:2] == [True, True]
        assert is_ahead(worse, better, 0.05) == [False] * 3


@pytest.mark.parametrize(("functions", "runs"), [(24, 15), (24, 2), (4, 3), (1, 3)])
def test_an_interval_misses_the_true_mean_about_once_in_twenty(functions, runs):
    rng = np.random.default_rng(runs)
    spreads = np.linspace(0.01, 0.1, functions)[:, None]
    samples = [rng.normal(0, spreads, (functions, runs)) for _ in range(1000)]
    misses = [abs(sample.mean()) > interval_half_width(list(sample)) for sample in samples]
    assert_rare(misses)
    assert sum(misses) > 15


@pytest.mark.parametrize(("functions", "algorithms"), [(24, 2), (24, 3), (8, 3), (24, 8)])
def test_the_rank_tests_hold_their_level_with_ties(functions, algorithms):
    rng = np.random.default_rng(algorithms)
    solved = np.linspace(0, 1.5, functions)[:, None]
    results = [
        compare(np.maximum(rng.random((functions, algorithms)), solved)) for _ in range(1000)
    ]
    assert_rare([result.p_value < 0.05 for result in results])
    assert_rare([np.nanmin(result.pairwise) < 0.05 for result in results])


@pytest.mark.parametrize("restarts", [False, True])
def test_the_ranking_rarely_names_one_of_two_seeds(restarts):
    rng = np.random.default_rng(1)

    def trial(instance):
        end = rng.integers(100, 200)
        error = 0 if rng.random() < 0.15 else 10 ** rng.uniform(-2, 1)
        return Trial(instance, end, np.array([[1, 500], [rng.integers(2, 40), 20], [end, error]]))

    def seed(name):
        instances = np.arange(8).repeat(3 if restarts else 1)
        trials = {ProblemKey(function, 2): list(map(trial, instances)) for function in (1, 2)}
        return Algorithm(name, "bbob", name, trials, restarts)

    studies = [analyse([seed("a"), seed("b")], SUITE, {}) for _ in range(120)]
    assert_rare([study.scopes[2].ranking.finds_a_difference for study in studies])


def test_the_sign_test_is_not_misled_by_the_skew_of_few_runs():
    rng = np.random.default_rng(3)

    def p_value(factor):
        entries = []
        for name, instances, scale in [("a", [1], factor), ("b", range(2, 17), 1)]:
            errors = {f: scale * rng.lognormal(0, 3, len(instances)) for f in range(1, 25)}
            trials = {
                ProblemKey(f, 2): [
                    Trial(i, 20, np.array([[1, e]])) for i, e in zip(instances, own, strict=True)
                ]
                for f, own in errors.items()
            }
            entries.append(Algorithm(name, "bbob", name, trials))
        return analyse(entries, SUITE, {}).scopes[2].fixed_budgets[-1].comparison.p_value

    assert_rare([p_value(1) < 0.05 for _ in range(15)])
    assert p_value(1e4) < 0.001
