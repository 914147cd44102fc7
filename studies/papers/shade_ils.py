"""SHADE-ILS on CEC 2013 LSGO, against Table VII of its paper."""

from collections.abc import Sequence

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan, plan_experiments
from ...experiments.problems.testbeds.cec2013_lsgo import DIMENSION, FUNCTIONS
from ...solvers.shade.shade_ils import ShadeIls
from .base import Comparison, Paper, Protocol
from .medians import Match, published_rows, table_of, verdict_of

_MILESTONES = (120_000, 600_000, 3_000_000)
_RUNS = {"quick": 1, "default": 3, "full": 51}
_CHEAPEST_FUNCTIONS = (7, 12)
_NEEDED = 12


def _plans(protocol: Protocol) -> list[Plan]:
    return plan_experiments(
        "shade-ils",
        suite="cec2013-lsgo",
        functions=_CHEAPEST_FUNCTIONS if protocol == "quick" else None,
        instances=f"1-{_RUNS[protocol]}",
        budget=_MILESTONES[-1 if protocol == "full" else 0] // DIMENSION,
    )


def _compare(protocol: Protocol, results: Sequence[Result]) -> Comparison:
    (result,) = results
    budget, runs = result.plan.settings.evaluations(DIMENSION), len(result.plan.instances)
    matches: dict[int, list[Match]] = {}
    for row in published_rows("shade_ils.csv"):
        milestone, function = int(row["evaluations"]), int(row["function"])
        records = [record for record in result.records.values() if record.function == function]
        if records and milestone <= budget:
            errors = [record.error_at(milestone) for record in records]
            matches.setdefault(milestone, []).append(Match(f"f{function}", errors, row))
    first = _MILESTONES[0]
    criterion = f"After {first:,} evaluations, our median is at most 3 times the paper's"
    return Comparison(
        [
            table_of(f"Errors after {milestone:,} evaluations; runs per function: {runs}", found)
            for milestone, found in matches.items()
        ],
        [verdict_of(criterion, matches[first], _NEEDED, len(FUNCTIONS))],
        [
            "On f1, the error at the first milestone depends steeply on the order of the phases, "
            "in which the authors' code differs from their text: see docs/replication.md."
        ],
    )


PAPER = Paper(ShadeIls.paper, _plans, _compare)
