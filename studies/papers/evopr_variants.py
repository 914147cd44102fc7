"""The preliminary experiments of the EvoPR paper: Tables 4 and 5."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan, plan_experiments
from ...experiments.vocabulary.parsing import Ids
from .base import Comparison, Table, Verdict
from .medians import published_rows

BUDGET = 5000  # per variable
_FUNCTIONS = (3, 13, 17)
_NOTE = (
    "The paper gives no budget for Tables 4 and 5; ours is that of its final experiment. Table 4's "
    "protocol must differ, for its straight linking with k = 3 is Table 5's PR and has larger "
    "errors. So only its order is judged."
)


class _Variant(NamedTuple):
    """A solver with the options of one row of Table 4 or 5."""

    solver: str
    options: tuple[tuple[str, object], ...]


def _linking(shape: str, divisions: int) -> _Variant:
    return _Variant("pr", (("linking", shape), ("path_divisions", divisions)))


_TABLES = {
    4: {
        f"{shape.capitalize()}, k = {k}": _linking(shape, k)
        for shape in ("straight", "orthogonal")
        for k in (2, 3, 4)
    },
    5: {
        "PR, b = 10": _linking("straight", 3),
        **{f"EvoPR, b = {b}": _Variant("evopr", (("reference_size", b),)) for b in (4, 8, 12)},
    },
}
# The variant that is in both tables is run only once.
_VARIANTS = list(dict.fromkeys(variant for rows in _TABLES.values() for variant in rows.values()))
PLAN_COUNT = len(_VARIANTS)


def variant_plans(dimensions: Ids, runs: int) -> list[Plan]:
    return [
        plan
        for solver, options in _VARIANTS
        for plan in plan_experiments(
            solver,
            suite="soco",
            dimensions=dimensions,
            functions=_FUNCTIONS,
            instances=f"1-{runs}",
            budget=BUDGET,
            options=dict(options),
            name="_".join([solver, "soco", *(str(value) for _, value in options)]),
        )
    ]


def compare_variants(results: Sequence[Result]) -> Comparison:
    """Compare the results of `variant_plans`, in their order, with Tables 4 and 5."""
    dimensions = sorted({key.dimension for key in results[0].records})
    means = {
        variant: [
            statistics.fmean(r.error for key, r in result.records.items() if key.dimension == n)
            for n in dimensions
        ]
        for variant, result in zip(_VARIANTS, results, strict=True)
    }
    published = {(row["table"], row["row"]): row for row in published_rows("evopr_variants.csv")}
    header = ["Method", *(text for n in dimensions for text in (f"n = {n}", "Paper's"))]
    tables = []
    for number, variants in _TABLES.items():
        rows = []
        for place, (title, variant) in enumerate(variants.items(), 1):
            theirs = [published[number, place][str(n)] for n in dimensions]
            pairs = zip(means[variant], theirs, strict=True)
            rows.append([title, *(f"{error:,.0f}" for pair in pairs for error in pair)])
        tables.append(Table(f"Table {number}: mean error over F3, F13 and F17", header, rows))

    linking, methods = ([statistics.fmean(means[v]) for v in _TABLES[t].values()] for t in (4, 5))
    straight, orthogonal = statistics.fmean(linking[:3]), statistics.fmean(linking[3:])
    verdicts = [
        Verdict(
            f"Straight linking has a mean error of {straight:,.0f} and orthogonal linking of "
            f"{orthogonal:,.0f}; in Table 4 straight linking has the lower one.",
            straight < orthogonal,
        ),
        Verdict(
            f"EvoPR has a mean error of {methods[1]:,.0f} with b = 4, {methods[2]:,.0f} with 8 and "
            f"{methods[3]:,.0f} with 12; in Table 5 it rises with b.",
            methods[1] < methods[2] < methods[3],
        ),
    ]
    return Comparison(tables, verdicts, [_NOTE])
