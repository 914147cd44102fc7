"""Errors, `solved` and targets on users' problems, whatever their scale and first values."""

import dataclasses
import math
import re
import statistics
import sys

import numpy as np
import pytest

from bbobkit.experiments import Problem, run
from bbobkit.experiments.problems.tolerance import default_tolerance
from bbobkit.experiments.storage.store import Experiment
from bbobkit.postprocess import report
from bbobkit.postprocess.analysis.study import analyse
from bbobkit.postprocess.inputs.algorithms import read_source
from bbobkit.postprocess.inputs.sources import find_sources
from bbobkit.postprocess.inputs.suites import scored_suite

QUIET = {"jobs": 1, "progress": False}


def drawn_problem(rng, name):
    dimension = int(rng.integers(2, 4))
    scale = 10 ** rng.uniform(-14, 14)
    offset = scale * rng.choice([0, 1, -1]) * 10 ** rng.uniform(0, 6)
    weights = np.logspace(0, rng.uniform(0, 10), dimension)
    penalty = abs(offset) + 100 * scale * weights.sum() * 10 ** rng.uniform(0, 250)
    centre, reach, slope = rng.uniform(-3, 3, dimension), rng.uniform(1, 8), rng.integers(2)

    def cost(x):
        if (violation := abs(x[0] - centre[0]) - reach) > 0:
            return penalty * (1 + slope * violation)
        return offset + scale * weights @ (x - centre) ** 2

    return Problem(cost, [(-5, 5)] * dimension, name, offset if rng.random() < 0.7 else None)


def standings_on(function, folders):
    """As if the suite had only this problem."""
    alone = []
    for source in find_sources(list(map(str, folders)))[0]:
        [algorithm], _ = read_source(source)
        trials = {p: own for p, own in algorithm.trials.items() if p.function == function}
        alone.append(dataclasses.replace(algorithm, trials=trials))
    suite, alone = scored_suite(alone, [])
    return analyse(alone, suite, {}).scopes[None].ranking.standings


def test_random_problems_have_their_true_errors_and_no_false_tie(folder, overview, read_csv):
    rng = np.random.default_rng(2026)
    problems = [drawn_problem(rng, f"p{number}") for number in range(12)]
    folders = run(
        ["r-shade", "random-search"], suite=problems, instances="1-8", budget=600, **QUIET
    )
    records = [Experiment.open(path).survey().records for path in folders]
    found = overview(folders, pdf=False)
    rows = iter(
        sorted(
            read_csv("ppdata/runs.csv"),
            key=lambda row: (int(row["function"]), row["label"], int(row["instance"])),
        )
    )
    table = found.data["scopes"]["all"]["fixed"][-1]["errors"]
    for function, problem in enumerate(problems, start=1):
        runs = [[r for r in own.values() if r.function == function] for own in records]
        zero = problem.optimum
        if zero is None:
            zero = min(record.best_value for own in runs for record in own)
        for column, own in enumerate(runs):
            errors = [record.best_value - zero for record in own]
            for record, error, row in zip(own, errors, rows, strict=False):
                assert float(row["error"]) == pytest.approx(error, rel=1e-9, abs=0)
                assert (float(row["value"]), row["solved"]) == (
                    record.best_value,
                    f"{record.solved:d}",
                )
            wanted = [min, statistics.median, max, statistics.fmean, statistics.stdev]
            printed = table[function - 1][column]
            assert printed == pytest.approx([of(errors) for of in wanted], rel=1e-6, abs=0)
        first, second = standings_on(function, folders)
        assert (first.algorithm, second.leads) == (folders[0].name, False), problem.name
    assert not found.warnings


def descend(f, lower, upper, budget, rng, last=1.0):
    """Asks for 1, 1/2, 1/4, ..., and stays at `last`."""
    for step in range(budget):
        f(upper * max(0.5**step, last))


@pytest.fixture(scope="module")
def descents(tmp_path_factory):
    """Two solvers that differ only 20 decades below their first value."""
    suite = [
        Problem(lambda x: 1e18 * x[0], [(0, 1)], "steep", optimum=0),
        Problem(lambda x: 1e18 * x[0], [(0, 1)], "lenient", optimum=0, tolerance=0.05),
        Problem(lambda x: 1e-12 * x[0] ** 0.2, [(0, 1)], "tiny", optimum=0),
        Problem(lambda x: 1e6 + 1e12 * x[0], [(0, 1)], "lifted", optimum=1e6),
        Problem(lambda x: x[0] + 0.397887, [(0, 1)], "rounded", optimum=0.398),
        Problem(lambda x: sys.float_info.max, [(0, 1)], "overflowing", optimum=0),
        Problem(lambda x: 1e-200 * x[0], [(0, 1)], "=underflowing", optimum=0),
    ]
    out = tmp_path_factory.mktemp("descents")
    options = {"last": [1e-20, 1e-16]}
    folders = run(
        descend, suite=suite, instances="1-6", budget=90, options=options, out=out, **QUIET
    )
    return folders, report(folders, out=out / "report", pdf=True, progress=False)


def test_the_targets_reach_down_to_where_solvers_differ(descents):
    folders, _ = descents
    for function in (1, 3, 4, 7):
        first, second = standings_on(function, folders)
        assert (first.algorithm, second.leads) == (folders[0].name, False)
    # There, both end on the same float.
    assert len({standing.area for standing in standings_on(5, folders)}) == 1


def test_solved_is_a_fact_of_the_run(descents, read_csv, overview, tmp_path):
    folders, result = descents

    def solved(page):
        rows = read_csv(page.with_name("runs.csv"))
        return {(row["algorithm"], row["problem"]) for row in rows if row["solved"] == "1"}

    deep, shallow = (path.name for path in folders)
    expected = {(deep, "lenient"), (deep, "lifted"), (deep, "rounded"), (shallow, "rounded")}
    assert solved(result.page) == expected | {(deep, "'=underflowing"), (shallow, "'=underflowing")}
    assert solved(overview(folders[1], out=tmp_path).page) == {
        (shallow, "rounded"),
        (shallow, "'=underflowing"),
    }


def test_the_paper_and_the_page_show_errors_as_they_are(descents):
    _, result = descents
    table = (result.page.parent / "paper/errors-1.tex").read_text()
    assert re.search(r"steep & \\textbf\{1.00e\$-\$2\} .* & 1.00e2 ", table)
    assert re.search(r"overflowing & \\textbf\{1.80e308\} \$\\pm\$ 0 ", table)
    assert re.search(r"underflowing & \\textbf\{1.00e\$-\$220\} .* & 1.00e\$-\$216 ", table)
    assert re.search(r"rounded & \\textbf\{\$-\$1.13e\$-\$4\}", table)
    assert "count as 0" not in (result.page.parent / "paper/main.tex").read_text()
    assert "<td>0.398</td>" in result.page.read_text()
    assert not result.warnings


@pytest.mark.parametrize(
    ("optimum", "values", "tolerance"),
    [
        (0, [30, 1e10, 0.4], 1e-8),
        (0, [1e300, math.inf], 1e-8),
        (0, [1e10, 2e-12, 7e-12], 1e-19),
        (1e-12, [3e-12, 5e-12, 4e-12], 1e-19),
        (1e6, [1e6 + 20], 1e-6),
        (5642.7082397, [1e9], 1e-7),
        (-1.0316, [3], 1e-8),
    ],
)
def test_the_default_tolerance_suits_the_problem(optimum, values, tolerance):
    assert default_tolerance(optimum, values) == pytest.approx(tolerance, rel=1e-9, abs=0)


@pytest.mark.slow
def test_scale_and_offset_leave_the_order_alone(folder, overview):
    def order(factor, offset):
        suite = [
            Problem(lambda x: factor * (x @ x) + offset, [(-1, 2)] * 3, "a", optimum=offset),
            Problem(lambda x: factor * abs(x - 0.3).max() + offset, [(0, 9)] * 2, "b"),
        ]
        solvers = ["random-search", "r-shade", "relay"]
        found = overview(run(solvers, suite=suite, instances="1-7", budget=100, **QUIET))
        return [(standing.label, standing.leads) for standing in found.ranking]

    for factor, offset in [(1, 0), (1e-30, 0), (3e5, -1e7), (1, 1e9)]:
        assert order(factor, offset) == [
            ("relay", True),
            ("r-shade", False),
            ("random-search", False),
        ]
