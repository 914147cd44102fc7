"""MVMO on the CEC 2014 expensive problems, against Tables II to IV of its paper."""

from collections.abc import Sequence

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan, plan_experiments
from ...experiments.problems.testbeds.cec2014_expensive import DIMENSIONS, FUNCTIONS
from ...solvers.mvmo.solver import Mvmo
from .base import Comparison, Paper, Protocol
from .medians import Match, published_rows, table_of, verdict_of

_BUDGET = 50  # per variable
_RUNS, _QUICK_RUNS = 20, 5
_ZERO = 1e-8  # the paper counts smaller errors as 0
_NEGLIGIBLE = 1e-6
_NEEDED = 20


def _plans(protocol: Protocol) -> list[Plan]:
    """Plan the runs. The default protocol is already the paper's whole one."""
    quick = protocol == "quick"
    return plan_experiments(
        "mvmo",
        suite="cec2014-expensive",
        dimensions=DIMENSIONS[:1] if quick else DIMENSIONS,
        instances=f"1-{_QUICK_RUNS if quick else _RUNS}",
        budget=_BUDGET,
    )


def _compare(protocol: Protocol, results: Sequence[Result]) -> Comparison:
    (result,) = results
    published, matches = published_rows("mvmo.csv"), []
    for row in published:
        function, dimension = int(row["function"]), int(row["dimension"])
        errors = [
            0.0 if record.error < _ZERO else record.error
            for record in result.records.values()
            if (record.function, record.dimension) == (function, dimension)
        ]
        if errors:
            name = f"TF{row['problem']:g} {FUNCTIONS[function].name}, {dimension}-D"
            matches.append(Match(name, errors, row, _NEGLIGIBLE))
    title = f"Errors after {_BUDGET}·D evaluations, {len(result.plan.instances)} runs"
    criterion = "Our median is at most 3 times the paper's, or below 1e-6,"
    return Comparison(
        [table_of(title, matches)],
        [verdict_of(criterion, matches, _NEEDED, len(published))],
        [
            "The shifts and rotations are drawn from a seed: they are not the competition's.",
            "The local search is SciPy's SLSQP, not MATLAB's fmincon. It gets further on the "
            "smooth problems where the budget ends it: see docs/replication.md.",
        ],
    )


PAPER = Paper(Mvmo.paper, _plans, _compare)
