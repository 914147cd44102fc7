"""Suites of Python functions, such as the papers' test beds. A run's record holds its trace."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ...solvers.core.arrays import Floats
from ..planning.settings import RunKey
from ..storage.records import BED_DIGITS, next_checkpoint
from .suite import FIRST_15, OpenProblem, RunLog, Suite
from .testbeds.base import Bed, BuiltProblem

_SOLVED = 1e-8


@dataclass(frozen=True)
class FunctionSuite(Suite):
    bed: Bed

    @classmethod
    def of(cls, name: str, bed: Bed) -> Self:
        smallest = sorted({min(dimensions) for dimensions in bed.dimensions.values()})
        return cls(name, bed.dimensions, smallest, FIRST_15, bed)

    @contextlib.contextmanager
    def open(self, key: RunKey, label: str, scratch: Path) -> Iterator[OpenProblem]:
        with contextlib.chdir(scratch) if self.bed.writes_files else contextlib.nullcontext():
            target = self.bed.final_target
            yield traced(self.bed.build(*key), target, max(target or 0, _SOLVED), BED_DIGITS)


def traced(
    problem: BuiltProblem, final_target: float | None, solved: float, digits: int
) -> OpenProblem:
    """A run stops at the error `final_target`, and has solved its problem at `solved`."""
    target = -math.inf if final_target is None else final_target
    trace: dict[int, float] = {}
    evaluate, calls = problem.objective, 0

    def objective(x: Floats) -> float:
        nonlocal calls
        calls += 1
        return evaluate(x)

    def reached(best: float) -> bool:
        error = float(best - problem.optimum)
        if not math.isnan(error):
            trace[next_checkpoint(calls, digits)] = error
        return error <= target

    def log(evaluations: int, best: float) -> RunLog:
        error = float(best - problem.optimum)
        return RunLog(error, error <= solved, trace=list(map(list, trace.items())))

    return OpenProblem(objective, problem.lower, problem.upper, reached, log)
