"""EvoPR on SOCO F1 to F19, against Tables 4, 5 and 12 to 16 of its paper."""

import statistics
from collections.abc import Sequence

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan, plan_experiments
from ...experiments.problems.testbeds.soco import BED, DIMENSIONS
from ...experiments.vocabulary.parsing import Ids
from ...solvers.reference_set.path_relinking import EvoPr
from .base import Comparison, Paper, Protocol, Table, Verdict
from .evopr_variants import BUDGET, PLAN_COUNT, compare_variants, variant_plans
from .medians import published_rows

_ALLOWED_RATIO, _NEEDED = 10, 15
_JUDGED_DIMENSIONS = (50, 100)
_RESOLUTION = 1e-5  # of the paper's tables
_NOTES = (
    "The shifts are drawn from a seed: they are not the official ones. A run stops at 1e-8.",
    "Where we are over 10 times better, the paper's best run is mostly 0 as well, and its mean "
    "comes from runs that did not converge. It leaves open when the grid is refined: see "
    "docs/replication.md.",
)


def _plan(dimensions: Ids, functions: Ids | None, runs: int, name: str | None = None) -> list[Plan]:
    return plan_experiments(
        "evopr",
        suite="soco",
        dimensions=dimensions,
        functions=functions,
        instances=f"1-{runs}",
        budget=BUDGET,
        name=name,
    )


def _plans(protocol: Protocol) -> list[Plan]:
    if protocol == "quick":
        return _plan("50", "1-5", runs=1)
    if protocol == "full":
        return _plan(DIMENSIONS, None, runs=25) + variant_plans(DIMENSIONS, runs=25)
    return [
        *_plan(_JUDGED_DIMENSIONS, None, runs=5),
        *_plan("1000", "3", 1, "evopr_soco_1000d"),
        *variant_plans(_JUDGED_DIMENSIONS, runs=3),
    ]


def _remark(ours: float, published: float) -> str:
    if ours > max(_ALLOWED_RATIO * published, _RESOLUTION):
        return "worse"
    return "over 10 times better" if _ALLOWED_RATIO * ours < published else "agrees"


def _compare(protocol: Protocol, results: Sequence[Result]) -> Comparison:
    if protocol == "quick":
        return _compare_final(results)
    final, variants = _compare_final(results[:-PLAN_COUNT]), compare_variants(results[-PLAN_COUNT:])
    return Comparison(
        [*final.tables, *variants.tables],
        [*final.verdicts, *variants.verdicts],
        [*final.notes, *variants.notes],
    )


def _compare_final(results: Sequence[Result]) -> Comparison:
    """Compare our mean errors with those of the paper's final experiment, Tables 12 to 16."""
    errors: dict[int, dict[int, list[float]]] = {}
    for result in results:
        for key, record in sorted(result.records.items()):
            errors.setdefault(key.dimension, {}).setdefault(key.function, []).append(record.error)
    published = {(row["function"], row["dimension"]): row for row in published_rows("evopr.csv")}
    header = ["Function", "Runs", "Our mean", "Paper's", "Ratio", "Our best", "Paper's best", ""]
    tables, verdicts = [], []
    for dimension, by_function in sorted(errors.items()):
        rows = []
        for function, runs in by_function.items():
            ours, theirs = statistics.fmean(runs), published[function, dimension]
            ratio = f"{ours / theirs['mean']:.2g}" if theirs["mean"] else "-"
            means = [f"{ours:.3g}", f"{theirs['mean']:.3g}", ratio]
            bests = [f"{min(runs):.3g}", f"{theirs['best']:.3g}"]
            remark = _remark(ours, theirs["mean"])
            rows.append([f"F{function}", str(len(runs)), *means, *bests, remark])
        title = f"Errors at n = {dimension} after {BUDGET * dimension:,} evaluations"
        tables.append(Table(title, header, rows))
        if dimension in _JUDGED_DIMENSIONS:
            verdicts.append(_verdict(dimension, [row[-1] for row in rows]))
    return Comparison(tables, verdicts, _NOTES)


def _verdict(dimension: int, remarks: Sequence[str]) -> Verdict:
    count, total = len(remarks) - remarks.count("worse"), len(BED.dimensions)
    return Verdict(
        f"At n = {dimension} our mean error is at most {_ALLOWED_RATIO} times the paper's on "
        f"{count} of {len(remarks)} functions; needed: {_NEEDED} of {total}.",
        count >= _NEEDED if len(remarks) == total else None,
    )


PAPER = Paper(EvoPr.paper, _plans, _compare)
