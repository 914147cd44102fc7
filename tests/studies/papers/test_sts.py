import importlib.util
import statistics
from pathlib import Path

import pytest

from bbobkit.experiments.execution.job import Result
from bbobkit.experiments.vocabulary.records import RunRecord
from bbobkit.studies.papers.medians import published_rows
from bbobkit.studies.papers.sts import PAPER, is_optimal


def compare(protocol, error):
    """With runs that end at `error(key)`, and are twice as far off until their last evaluation."""
    results = [Result(plan, Path()) for plan in PAPER.plans(protocol)]
    for result in results:
        for key in result.plan.run_keys():
            budget, final = result.plan.settings.evaluations(key.dimension), error(key)
            result.records[key] = RunRecord(
                *key, 0, budget, 0.0, final, final, False, {}, 0, {}, [[1, 2 * final]]
            )
    return PAPER.compare(protocol, results)


@pytest.mark.parametrize(("function", "limit"), [(6, 1e-3), (1, 3.98e-4), (5, 0.1867)])
def test_epsilon_is_relative_unless_the_optimum_is_0(function, limit):
    assert is_optimal(function, 0.99 * limit)
    assert not is_optimal(function, 1.01 * limit)


@pytest.mark.parametrize(
    ("dimension", "averages"), [(10, [759.4, 576.6, 413.4]), (30, [957.0, 747.3, 540.3, 460.3])]
)
def test_the_published_cec_errors_average_to_tables_9_and_10(dimension, averages):
    rows = [row for row in published_rows("sts_cec2005.csv") if row["dimension"] == dimension]
    ours = [
        statistics.fmean(row["mean"] for row in rows if row["evaluations"] == horizon)
        for horizon in sorted({row["evaluations"] for row in rows})
    ]
    assert ours == pytest.approx(averages, rel=0.002)


@pytest.mark.parametrize(
    ("functions", "runs", "verdicts"),
    [
        ([40], 2, [True, True]),
        ([40], 3, [False, True]),
        ([2, 3, 4, 7, 8, 9, 10, 12], 5, [True, True]),
        ([2, 3, 4, 7, 8, 9, 10, 12, 13], 3, [True, False]),
    ],
)
def test_the_verdicts_go_by_the_median_run(functions, runs, verdicts):
    comparison = compare("default", lambda key: key.function in functions and key.instance <= runs)
    assert [verdict.holds for verdict in comparison.verdicts] == verdicts


def test_each_variant_stands_beside_its_row_of_the_paper():
    rows = compare("quick", lambda key: 0.0).tables[0].rows
    assert [(row[1], row[3], row[-1]) for row in rows] == [
        ("SS", "10,000", "7"),
        ("SS+TS", "10,000", "7"),
        ("SS+Sx", "10,000", "8"),
        ("SS+TSx", "10,000", "8"),
        ("STS", "10,000", "9"),
        ("SS+Sx, line search first", "10,000", "8"),
        ("SS+TSx, line search first", "10,000", "8"),
        ("SS, fixed grid", "10,000", "7"),
        ("SS+TS, fixed grid", "10,000", "7"),
        ("STS, fixed grid", "10,000", "9"),
        ("SS+Sx, line search first, fixed grid", "10,000", "8"),
        ("SS+TSx, line search first, fixed grid", "10,000", "8"),
        ("STS", "50,000", "33"),
    ]


def test_table_7_averages_the_evaluations_of_the_successful_runs():
    published = [row["evaluations"] for row in published_rows("sts_convergence.csv")]
    assert statistics.fmean(published) == pytest.approx(2765, abs=0.5)  # As its text says.
    # Branin's limit is 4e-4: 10 runs are within it at once, and 5 only at the end.
    errors = [1e-4] * 10 + [3e-4] * 5 + [1.0] * 10
    table = compare("default", lambda key: errors[key.instance - 1]).tables[2]
    assert table.rows[0] == ["Branin", f"{(10 + 5 * 50_000) / 15:,.0f}", "1,248", "60", "100"]


def test_the_full_protocol_compares_cec_2005_at_every_horizon():
    pytest.importorskip("optproblems", reason="needs the extra 'papers'")
    table = compare("full", lambda key: 1.0).tables[-1]
    assert "n = 30, 25 runs" in table.title
    assert table.rows[0] == ["F8", "2", "21.2", "2", "20.9", "2", "20.6", "1", "20.5"]


def test_without_optproblems_the_rest_is_compared(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    comparison = compare("default", lambda key: 0.0)
    assert "CEC 2005 was left out" in comparison.notes[-1]
    assert [verdict.holds for verdict in comparison.verdicts] == [True, True]
