"""Scatter tabu search on the LM functions and on CEC 2005, against Tables 5 to 7 and 11 to 14."""

import importlib.util
import statistics
from collections.abc import Iterable, Sequence
from functools import partial

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan, plan_experiments
from ...experiments.problems.testbeds.lm import FUNCTIONS
from ...experiments.vocabulary.records import RunRecord
from ...solvers.reference_set.scatter_search import ScatterTabuSearch
from .base import Comparison, Paper, Protocol, Table, Verdict
from .medians import published_rows

# The option's value -> its name in Table 5, in that table's order.
_VARIANTS = {
    "line": "SS",
    "tabu-line": "SS+TS",
    "simplex": "SS+Sx",
    "tabu-simplex": "SS+TSx",
    "hybrid": "STS",
}
_SIMPLEX_VARIANTS = ["simplex", "tabu-simplex"]
# Table 5 as the text defines it, and in the readings that come nearer to its figures.
_READINGS: list[dict[str, object]] = [
    {"improvement": list(_VARIANTS)},
    {"improvement": _SIMPLEX_VARIANTS, "line_first": True},
    {"improvement": ["line", "tabu-line", "hybrid"], "fixed_grid": True},
    {"improvement": _SIMPLEX_VARIANTS, "line_first": True, "fixed_grid": True},
]
_TABLE_5_FUNCTIONS = (1, 6, 11, 16, 21, 26, 31, 36, 40)
_TABLE_5_BUDGET, _TABLE_6_BUDGET = 10_000, 50_000
_CEC_FUNCTIONS = "8,13,14,16-24"
_EPSILON = 1e-3
_RUNS, _PAPERS_RUNS, _NEEDED_OF_40 = 5, 25, 32


def is_optimal(function: int, gap: float) -> bool:
    """Return whether a gap is optimal by §4: at most ε·|f*|, or ε if the optimum f* is 0."""
    return gap <= _EPSILON * (abs(FUNCTIONS[function].optimum) or 1)


def _plans(protocol: Protocol) -> list[Plan]:
    """Plan the variants of Table 5, then Tables 6 and 7, then CEC 2005 if it is installed."""
    instances = {"quick": "1", "default": f"1-{_RUNS}", "full": f"1-{_PAPERS_RUNS}"}[protocol]
    on_lm = partial(plan_experiments, "sts", suite="lm", instances=instances, budget_is_total=True)
    plans = [
        plan
        for options in _READINGS
        for plan in on_lm(functions=_TABLE_5_FUNCTIONS, budget=_TABLE_5_BUDGET, options=options)
    ]
    plans += on_lm(budget=_TABLE_6_BUDGET)
    plans += on_lm(
        functions=[int(row["function"]) for row in published_rows("sts_convergence.csv")],
        instances="1" if protocol == "quick" else f"1-{_PAPERS_RUNS}",
        budget=_TABLE_6_BUDGET,
        name="sts_lm_table7",
    )
    if protocol != "quick" and importlib.util.find_spec("optproblems"):
        full = protocol == "full"
        plans += plan_experiments(
            "sts",
            suite="cec2005",
            dimensions="10,30" if full else "10",
            functions=_CEC_FUNCTIONS,
            instances=instances,
            budget=10_000 if full else 1000,
        )
    return plans


def _median_gaps(result: Result) -> dict[int, float]:
    records = result.records.values()
    return {
        function: statistics.median(abs(r.error) for r in records if r.function == function)
        for function, _ in result.plan.problems
    }


def _optima(gaps: Iterable[tuple[int, float]]) -> int:
    """Count the (function, gap) pairs that are optimal."""
    return sum(is_optimal(function, gap) for function, gap in gaps)


def _optima_by_run(result: Result) -> list[int]:
    """Count the functions whose optimum was found, for each instance."""
    records = result.records.values()
    return [
        _optima((r.function, abs(r.error)) for r in records if r.instance == instance)
        for instance in result.plan.instances
    ]


def _method(result: Result) -> str:
    """Name a result's variant as Table 5 does, with any other reading of the paper."""
    options = result.plan.settings.options
    readings = {"line_first": "line search first", "fixed_grid": "fixed grid"}
    chosen = [text for option, text in readings.items() if options.get(option)]
    return ", ".join([_VARIANTS[str(options["improvement"])], *chosen])


def _summary(results: Sequence[Result]) -> Table:
    """Tabulate Tables 5 and 6. The paper ran each function once, so we show the median run."""
    figures = {(row["table"], row["variant"]): row for row in published_rows("sts_lm.csv")}
    rows = []
    for result in results:
        settings, records = result.plan.settings, result.records.values()
        table = 5 if settings.budget == _TABLE_5_BUDGET else 6
        published = figures[table, 1 + list(_VARIANTS).index(str(settings.options["improvement"]))]
        optima = _optima_by_run(result)
        gap = statistics.median(
            statistics.fmean(abs(r.error) for r in records if r.instance == instance)
            for instance in result.plan.instances
        )
        problems = [str(len(result.plan.problems)), f"{settings.budget:,.0f}"]
        gaps = [f"{gap:.2g}", f"{published['gap']:g}"]
        ours = f"{statistics.median(optima):g} ({min(optima)} to {max(optima)})"
        rows.append(
            [str(table), _method(result), *problems, *gaps, ours, f"{published['optima']:g}"]
        )
    header = ["Table", "Method", "Functions", "Evaluations", "Our gap", "Paper's"]
    title = f"Average gap and optima on LM; ours is the median of {len(optima)} runs"
    return Table(title, [*header, "Our optima", "Paper's"], rows)


def _table_5_by_function(results: Sequence[Result]) -> Table:
    rows = [[_method(r), *(f"{gap:.0e}" for gap in _median_gaps(r).values())] for r in results]
    names = [FUNCTIONS[f].name.replace("(8,18,44,114)", "") for f in _TABLE_5_FUNCTIONS]
    return Table(f"Our median gaps after {_TABLE_5_BUDGET:,} evaluations", ["Method", *names], rows)


def _evaluations_to_optimum(run: RunRecord) -> float:
    """Return when a run first became optimal, rounded up to the trace's two digits."""
    counts = (count for count, error in run.trace if is_optimal(run.function, error))
    return min([*counts, run.evaluations])


def _table_7(result: Result) -> Table:
    """Tabulate the evaluations to the optimum, and the rate of success, beside Table 7."""
    rows = []
    for published in published_rows("sts_convergence.csv"):
        function = int(published["function"])
        runs = [record for record in result.records.values() if record.function == function]
        counts = [_evaluations_to_optimum(run) for run in runs if is_optimal(function, run.error)]
        ours = f"{statistics.fmean(counts):,.0f}" if counts else "-"
        rates = [f"{100 * len(counts) / len(runs):.0f}", f"{published['successes']:.0f}"]
        rows.append([FUNCTIONS[function].name, ours, f"{published['evaluations']:,.0f}", *rates])
    title = f"Table 7: average evaluations to the optimum, and successes in {len(runs)} runs"
    return Table(
        title, ["Function", "Our evaluations", "Paper's", "Our successes, %", "Paper's"], rows
    )


def _missed(result: Result) -> str:
    """Say on which functions runs of Table 6 missed the optimum, and how often."""
    missed = [r.function for r in result.records.values() if not is_optimal(r.function, r.error)]
    counts = [f"{FUNCTIONS[f].name} in {missed.count(f)}" for f in sorted(set(missed))]
    return f"Runs of Table 6 without the optimum: {', '.join(counts) or 'none'}."


def _cec_tables(records: Sequence[RunRecord], budget: float) -> list[Table]:
    """Return a table per dimension, with two columns for each horizon within the budget."""
    published = {
        (int(row["dimension"]), int(row["evaluations"]), int(row["function"])): row["mean"]
        for row in published_rows("sts_cec2005.csv")
    }
    tables = []
    for dimension in sorted({record.dimension for record in records}):
        horizons = sorted({e for d, e, _ in published if d == dimension and e <= budget * d})
        means: dict[str, list[float]] = {}
        for function in sorted({record.function for record in records}):
            runs = [r for r in records if (r.function, r.dimension) == (function, dimension)]
            row = means[f"F{function}"] = []
            for horizon in horizons:
                row.append(statistics.fmean(run.error_at(horizon) for run in runs))
                row.append(published[dimension, horizon, function])
        means["Average"] = [statistics.fmean(c) for c in zip(*means.values(), strict=True)]
        header = [cell for horizon in horizons for cell in (f"Ours at {horizon:,}", "Paper's")]
        rows = [[name, *(f"{mean:.4g}" for mean in row)] for name, row in means.items()]
        title = f"Mean errors on CEC 2005 at n = {dimension}, {len(runs)} runs"
        tables.append(Table(title, ["Function", *header], rows))
    return tables


def _verdicts(table_5: Result, table_6: Result) -> list[Verdict]:
    runs = len(table_6.plan.instances)
    of_9, of_40 = _optima(_median_gaps(table_5).items()), statistics.median(_optima_by_run(table_6))
    return [
        Verdict(
            f"After {_TABLE_5_BUDGET:,} evaluations the median gap of STS is optimal on {of_9} of "
            "the 9 functions of Table 5; needed: all.",
            of_9 == len(_TABLE_5_FUNCTIONS) if runs >= _RUNS else None,
        ),
        Verdict(
            f"After {_TABLE_6_BUDGET:,} evaluations the median run of STS has {of_40:g} of the 40 "
            f"optima; needed: {_NEEDED_OF_40}.",
            of_40 >= _NEEDED_OF_40,
        ),
    ]


def _compare(protocol: Protocol, results: Sequence[Result]) -> Comparison:
    *variants, table_6, table_7 = on_lm = [r for r in results if r.plan.settings.suite == "lm"]
    tables = [_summary([*variants, table_6]), _table_5_by_function(variants), _table_7(table_7)]
    notes = [_missed(table_6)]
    for cec in results[len(on_lm) :]:
        tables += _cec_tables(list(cec.records.values()), cec.plan.settings.budget)
    if len(results) == len(on_lm) and protocol != "quick":
        notes.append("CEC 2005 was left out: it needs pip install 'bbobkit[papers]'.")
    table_5 = next(result for result in variants if _method(result) == "STS")
    return Comparison(tables, _verdicts(table_5, table_6), notes)


PAPER = Paper(ScatterTabuSearch.paper, _plans, _compare)
