import statistics
from pathlib import Path
from types import SimpleNamespace

import pytest

from bbobkit.experiments.execution.job import Result
from bbobkit.studies.papers.evopr import PAPER
from bbobkit.studies.papers.medians import published_rows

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
    plan, *variants = PAPER.plans("full")
    assert [len(own.run_keys()) for own in variants] == [3 * 5 * 25] * 9
    assert len(plan.run_keys()) == 19 * 5 * 25
    assert plan.settings.evaluations(1000) == 5_000_000


def test_15_functions_within_a_factor_of_10_are_needed_in_each_dimension():
    def ratio(key):
        return 9.9 if key.function <= (15 if key.dimension == 50 else 14) else 10.1

    comparison = compare("default", ratio)
    assert [verdict.holds for verdict in comparison.verdicts[:2]] == [True, False]
    assert "on 14 of 19" in comparison.verdicts[1].statement
    assert "n = 1000 after 5,000,000" in comparison.tables[2].title


def test_one_bad_run_counts_in_the_mean_and_a_large_lead_is_pointed_out():
    comparison = compare("default", lambda key: 60 if key == (1, 50, 1) else 0.09)
    assert [row[-1] for row in comparison.tables[0].rows[:2]] == ["worse", "over 10 times better"]


def test_the_quick_protocol_gives_no_verdict():
    assert [verdict.holds for verdict in compare("quick", lambda key: 1).verdicts] == [None]


def test_the_variants_published_rows_have_the_papers_averages():
    averages = [
        statistics.fmean(list(r.values())[2:]) for r in published_rows("evopr_variants.csv")
    ]
    table_4 = [8826.85, 8379.50, 8409.06, 12331.96, 12640.15, 12014.80]
    assert averages == pytest.approx([*table_4, 1748.46, 1255.77, 2131.18, 3119.10], abs=0.01)


def test_each_variant_stands_beside_its_own_row():
    results = [Result(plan, Path()) for plan in PAPER.plans("default")]
    for result in results:
        options = result.plan.settings.options
        error = 100 * options["reference_size"] + 10 * options["path_divisions"]
        error += options["linking"] == "straight"
        for key in result.plan.run_keys():
            result.records[key] = SimpleNamespace(error=error * key.dimension / 50)
    comparison = PAPER.compare("default", results)
    linking, methods = (table.rows for table in comparison.tables[-2:])
    assert linking[5] == ["Orthogonal, k = 4", "1,040", "204", "2,080", "1,240"]
    assert methods[0] == ["PR, b = 10", "1,031", "62", "2,062", "129"]
    assert methods[2] == ["EvoPR, b = 8", "831", "52", "1,662", "253"]
    assert [verdict.holds for verdict in comparison.verdicts[2:]] == [False, True]
