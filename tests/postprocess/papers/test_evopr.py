import statistics
from pathlib import Path
from types import SimpleNamespace

import pytest

from bbobkit.experiments.execution.job import Result
from bbobkit.postprocess.papers.evopr import PAPER
from bbobkit.postprocess.papers.medians import published_rows

MEANS = {(row["function"], row["dimension"]): row["mean"] for row in published_rows("evopr.csv")}


def compare(protocol, ratio):
    """With errors that are `ratio(key)` times the paper's mean."""
    results = [Result(plan, Path()) for plan in PAPER.plans(protocol)]
    for result in results:
        for key in result.plan.run_keys():
            result.records[key] = SimpleNamespace(error=ratio(key) * MEANS[key[:2]])
    return PAPER.compare(protocol, results)


@pytest.mark.parametrize(
    ("dimension", "average"), [(50, 24.1), (100, 162), (200, 745), (500, 3820), (1000, 11600)]
)
def test_the_published_means_average_to_table_6(dimension, average):
    means = [MEANS[function, dimension] for function in range(1, 20)]
    assert statistics.fmean(means) == pytest.approx(average, rel=0.005)


def test_the_full_protocol_is_the_papers():
    (plan,) = PAPER.plans("full")
    assert len(plan.run_keys()) == 19 * 5 * 25
    assert plan.settings.evaluations(1000) == 5_000_000


def test_15_functions_within_a_factor_of_10_are_needed_in_each_dimension():
    def ratio(key):
        return 9.9 if key.function <= (15 if key.dimension == 50 else 14) else 10.1

    comparison = compare("default", ratio)
    assert [verdict.holds for verdict in comparison.verdicts] == [True, False]
    assert "on 14 of 19" in comparison.verdicts[1].statement
    assert "n = 1000 after 5,000,000" in comparison.tables[2].title


def test_one_bad_run_counts_in_the_mean_and_a_large_lead_is_pointed_out():
    comparison = compare("default", lambda key: 60 if key == (1, 50, 1) else 0.09)
    assert [row[-1] for row in comparison.tables[0].rows[:2]] == ["worse", "over 10 times better"]


def test_the_quick_protocol_gives_no_verdict():
    assert [verdict.holds for verdict in compare("quick", lambda key: 1).verdicts] == [None]
