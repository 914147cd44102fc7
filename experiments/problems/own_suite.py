"""A user's problems as a suite. They are numbered from 1, and an instance is a repetition."""

import bdb
import contextlib
import functools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...solvers.core.arrays import Floats
from ...solvers.core.errors import BbobkitError, InputError
from ...solvers.core.values import as_value
from ..planning.settings import RunKey
from ..storage.manifest import Probes
from ..storage.records import OWN_DIGITS
from ..user_code.source import Source
from .function_suites import traced
from .problem import Problem
from .suite import OpenProblem, Suite
from .testbeds.base import BuiltProblem
from .tolerance import default_tolerance

MOST_PROBLEMS = 1000


class ObjectiveError(BbobkitError):
    """A user's objective failed, through no fault of the solver."""


@dataclass(frozen=True)
class OwnSuite(Suite):
    source: Source
    # By function number, for the problems that have them.
    tolerances: Mapping[int, float]
    probes: Mapping[int, Probes]

    def prepare(self) -> None:
        self.source.load()

    @contextlib.contextmanager
    def open(self, key: RunKey, label: str, scratch: Path) -> Iterator[OpenProblem]:
        problem = problems_in(self.source)[key.function - 1]
        lower, upper = np.transpose(problem.bounds)
        objective = functools.partial(call_objective, problem)
        solved = -math.inf
        if problem.optimum is not None:
            solved = self.tolerances.get(key.function, default_tolerance(problem.optimum, []))
        # No error is small on every scale, so a run spends its budget.
        yield traced(
            BuiltProblem(objective, lower, upper, problem.optimum or 0.0),
            final_target=None,
            solved=solved,
            digits=OWN_DIGITS,
        )


@functools.cache
def problems_in(source: Source) -> Sequence[Problem]:
    return checked_problems(source.load(), source.reference)


def checked_problems(given: object, what: str) -> Sequence[Problem]:
    problems: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    for problem in problems:
        if not isinstance(problem, Problem):
            kind = type(problem).__name__
            raise InputError(f"{what} must be a Problem or a list of them, but has a {kind}")
    if not 1 <= len(problems) <= MOST_PROBLEMS:
        raise InputError(f"{what} has {len(problems):,} problems, and needs 1 to {MOST_PROBLEMS:,}")
    [(name, uses)] = Counter(problem.name for problem in problems).most_common(1)
    if uses > 1:
        raise InputError(f"{uses} problems are named {name!r}: give each a name of its own")
    return problems


def call_objective(problem: Problem, x: Floats) -> float:
    try:
        result = problem.objective(x.copy())
    except (KeyboardInterrupt, bdb.BdbQuit):
        raise
    except BaseException as error:
        error.add_note(f"at x = {x.tolist()}")
        raised = f"{type(error).__name__}: {error}".removesuffix(": ")
        raise ObjectiveError(f"the objective of {problem.name!r} raised {raised}") from error
    try:
        return as_value(result)
    except (InputError, OverflowError):
        shape = getattr(result, "shape", None)
        returned = f"an array of shape {shape}" if shape else f"{result!r:.60}"
        raise ObjectiveError(
            f"the objective of {problem.name!r} returned {returned}, not one real number"
        ) from None
