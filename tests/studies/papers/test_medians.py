"""The replications of MVMO and SHADE-ILS, which compare medians."""

from importlib import util
from pathlib import Path

import pytest

from bbobkit.experiments.execution.job import Result
from bbobkit.experiments.vocabulary.records import RunRecord
from bbobkit.studies.papers import mvmo, reproduce, shade_ils
from bbobkit.studies.papers.medians import Match, published_rows, verdict_of


@pytest.mark.parametrize(
    ("errors", "published", "remark"),
    [
        ([0, 6, 1e9], 2, "agrees"),
        ([6.1], 2, "worse"),
        ([0.19], 2, "over 10 times better"),
        ([9e-7], 0, "agrees"),
        ([2e-6], 0, "worse"),
    ],
)
def test_a_median_may_be_3_times_the_papers_or_negligible(errors, published, remark):
    assert Match("f", errors, {"median": published}, negligible=1e-6).remark == remark


def test_a_verdict_needs_every_problem():
    good, bad = (Match("f", [error], {"median": 1}) for error in (1, 4))
    assert verdict_of("", [good, good, bad], 2, 3).holds is True
    assert verdict_of("", [good, bad, bad], 2, 3).holds is False
    assert verdict_of("", [good, good], 2, 3).holds is None


@pytest.mark.parametrize(("name", "count"), [("mvmo.csv", 24), ("shade_ils.csv", 45)])
def test_the_published_tables_are_whole_and_in_order(name, count):
    rows = published_rows(name)
    assert len(rows) == count
    assert all(row["best"] <= row["median"] <= row["worst"] for row in rows)


def test_mvmos_default_is_the_papers_protocol():
    (plan,) = mvmo.PAPER.plans("default")
    assert (len(plan.problems), len(plan.instances), plan.settings.evaluations(30)) == (
        24,
        20,
        1500,
    )


def test_mvmo_agrees_with_table_2(tmp_path):
    _, comparison = reproduce("mvmo", "quick", str(tmp_path), "1", None)
    rows = {row[0].split()[0]: row for row in comparison.tables[0].rows}
    assert list(rows) == [f"TF{number}" for number in range(1, 24, 3)]
    assert [rows[name][1] for name in ("TF1", "TF4", "TF7")] == ["0"] * 3
    # The medians of five runs are steady enough only on these.
    assert [rows[name][-1] for name in ("TF13", "TF22")] == ["agrees"] * 2
    assert comparison.verdicts[0].holds is None


@pytest.mark.skipif(not util.find_spec("cec2013lsgo"), reason="needs the optional cec2013lsgo")
def test_shade_ils_is_compared_at_each_milestone():
    (plan,) = shade_ils.PAPER.plans("full")
    keys = plan.run_keys()
    assert (len(keys), plan.settings.evaluations(1000)) == (15 * 51, 3_000_000)
    trace = [[120_000, 7000.0], [130_000, 50.0], [610_000, 5.0]]
    records = {
        key: RunRecord(*key, 0, 3_000_000, 0.0, 5.0, 5.0, False, {}, 0, {}, trace) for key in keys
    }
    comparison = shade_ils.PAPER.compare("full", [Result(plan, Path(), records)])
    assert [table.rows[11][:3] for table in comparison.tables] == [
        ["f12", "7e+03", "2.57e+03"],
        ["f12", "50", "1.33e+03"],
        ["f12", "5", "3.99"],
    ]
    assert "14 of 15" in comparison.verdicts[0].statement
