"""Okulewicz and Zaborski 2021, Tables 2 and 3: the ERT of three algorithms in 5-D and 20-D."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan, plan_experiments
from ...experiments.problems.catalogue import describe_suite
from ...postprocess.analysis.measures.runtimes import Outcome, measure
from ...postprocess.inputs.algorithms import read_source
from ...postprocess.inputs.fixed_targets import targets_of, with_fixed_targets
from ...postprocess.inputs.sources import find_sources
from ...postprocess.model import ProblemKey
from ...postprocess.overview.published import published_ert
from .base import Comparison, Paper, Protocol, Table, Verdict

_BBOB = describe_suite("bbob")
# Our name -> the authors' name and their budget per dimension.
_ALGORITHMS = {
    "shade-lm": ("SHADE-LM", 1e6),
    "shade-lm-pop4-to-10": ("SHADE-LM-POP4-to-10", 1e6),
    "r-shade": ("R-SHADE-10e5", 1e5),
}
_MEAN_RANGE = (0.87, 1.15)
_CLOSE = 1.5
_CLOSE_SHARE = 0.75
_SHOWN_TARGETS = (1e-1, 1e-7)


@dataclass(frozen=True)
class _Cell:
    """Our ERT and the authors' for one function and one target."""

    function: int
    target: float
    # Our ERT. If no run reached the target, it is a lower bound: all the evaluations spent.
    ours: float
    reached: bool
    theirs: float
    # Whether the cell is judged. Below 10·D an ERT is luck; near the budget our runs are cut off.
    counts: bool

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs


def _plans(protocol: Protocol) -> list[Plan]:
    return [
        plan
        for name, (_, budget) in _ALGORITHMS.items()
        for plan in plan_experiments(
            name,
            dimensions=5 if protocol == "quick" else (5, 20),
            budget={"quick": 1e3, "default": 1e4, "full": budget}[protocol],
        )
    ]


def _compare(protocol: Protocol, results: Sequence[Result]) -> Comparison:
    tables, sums, verdicts = [], [], []
    for result, outcomes in zip(results, _outcomes(results), strict=True):
        name, theirs = result.plan.settings.solver, _ALGORITHMS[result.plan.settings.solver][0]
        for dimension in sorted({key.dimension for key in result.records}):
            budget = result.plan.settings.evaluations(dimension)
            cells = _cells(outcomes, published_ert("bbob")[theirs], dimension, budget)
            tables.append(_table(f"{name} beside {theirs} in {dimension}-D", cells))
            counted = [cell for cell in cells if cell.counts]
            mean = statistics.geometric_mean(cell.ratio for cell in counted)
            close = statistics.mean(c.reached and 1 / _CLOSE <= c.ratio <= _CLOSE for c in counted)
            unreached = sum(not cell.reached for cell in counted)
            figures = [str(len(counted)), f"{mean:.2f}", f"{close:.0%}", str(unreached)]
            sums.append([name, f"{dimension}-D", *figures])
            verdicts.append(
                Verdict(
                    f"{name} in {dimension}-D has a mean ratio of {mean:.2f} (wanted: "
                    f"{_MEAN_RANGE[0]} to {_MEAN_RANGE[1]}) and {close:.0%} of its cells within a "
                    f"factor {_CLOSE} (wanted: {_CLOSE_SHARE:.0%}).",
                    _MEAN_RANGE[0] <= mean <= _MEAN_RANGE[1] and close >= _CLOSE_SHARE,
                )
            )
    header = ["Solver", "", "Cells", "Mean ratio", f"Within ×{_CLOSE}", "Not reached"]
    note = (
        "A cell is a function and one of the paper's seven targets. It counts if the authors' ERT "
        "lies between 10·D and half our budget. A ratio is our ERT over theirs, and the mean is "
        "geometric. Where no run reached a target, > marks the evaluations spent, which stand in "
        "for our ERT."
    )
    return Comparison([*tables, Table("In sum", header, sums)], verdicts, [note])


def _outcomes(results: Sequence[Result]) -> Iterator[dict[ProblemKey, Outcome]]:
    """Yield each result's run times and ERT by problem, computed as in the report."""
    suite = with_fixed_targets(_BBOB)
    for source in find_sources([str(result.path) for result in results])[0]:
        [algorithm], _ = read_source(source)
        yield {p: measure(trials, suite, p.function) for p, trials in algorithm.trials.items()}


def _cells(
    outcomes: Mapping[ProblemKey, Outcome],
    published: Mapping[ProblemKey, Mapping[float, float]],
    dimension: int,
    budget: int,
) -> list[_Cell]:
    """Pair our ERT with the authors', for each function and target in one dimension."""
    cells = []
    for problem in sorted(problem for problem in published if problem.dimension == dimension):
        outcome = outcomes[problem]
        spent = float(outcome.spent.sum())
        for target, theirs in published[problem].items():
            ert = float(outcome.ert[np.abs(np.log(targets_of(_BBOB) / target)).argmin()])
            reached, counts = math.isfinite(ert), 10 * dimension <= theirs <= budget / 2
            ours = ert if reached else spent
            cells.append(_Cell(problem.function, target, ours, reached, theirs, counts))
    return cells


def _table(title: str, cells: Sequence[_Cell]) -> Table:
    header = ["Function"]
    for target in _SHOWN_TARGETS:
        header += [f"Our ERT to {target:g}", "Theirs"]
    rows = []
    for function in sorted({cell.function for cell in cells}):
        by_target = {cell.target: cell for cell in cells if cell.function == function}
        row = [f"f{function}"]
        for cell in map(by_target.__getitem__, _SHOWN_TARGETS):
            row += [f"{'' if cell.reached else '>'}{cell.ours:,.0f}", f"{cell.theirs:,.0f}"]
        ratios = [cell.ratio for cell in by_target.values() if cell.counts]
        mean = f"{statistics.geometric_mean(ratios):.2f}" if ratios else "-"
        rows.append([*row, str(len(ratios)), mean])
    return Table(title, [*header, "Cells", "Mean ratio"], rows)


PAPER = Paper(
    "Okulewicz and Zaborski, Benchmarking SHADE algorithm enhanced with model based optimization "
    "on the BBOB noiseless testbed, GECCO 2021 Companion. Their ERT is from COCO's tables.",
    _plans,
    _compare,
)
