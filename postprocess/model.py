"""What every source of data becomes: algorithms with their trials on the problems of a suite."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# Two columns: a number of evaluations, and an error that the run had reached by then.
Log = Floats
NO_LINES: Log = np.empty((0, 2))


class Problem(NamedTuple):
    function: int
    dimension: int


class Group(NamedTuple):
    title: str
    functions: Sequence[int]


@dataclass(frozen=True, eq=False)
class Suite:
    """What the analysis knows of a set of problems."""

    name: str
    function_names: Mapping[int, str]
    groups: Mapping[str, Group]
    """The key `all` holds every function."""
    targets: Floats
    """Falling errors. A trial that reaches the last has solved its problem."""
    table_targets: list[int]
    """The places in `targets` of those that tables offer."""
    resolution: float = 0
    """A target counts as reached by trials that all stop short of it by less than this."""
    reference_ert: Mapping[Problem, Floats] = field(default_factory=dict)
    """The ERT to compare with, for each of `targets`."""


class Ending(Enum):
    FINISHED = auto()
    BROKE_OFF = auto()
    """Its log stops short, and what came after is unknown."""
    FAILED = auto()
    """The solver crashed or timed out."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One run on one instance."""

    instance: int
    evaluations: float
    hits: Log
    """Holds the evaluation at which each target was first reached."""
    samples: Log | None = None
    """Further lines, at intervals. None if `hits` holds every improvement."""
    ending: Ending = Ending.FINISHED

    @classmethod
    def failed(cls, instance: int, budget: int) -> Self:
        """It reached no target and spent its budget."""
        return cls(instance, budget, np.array([[1, np.inf]]), ending=Ending.FAILED)

    @cached_property
    def history(self) -> tuple[Floats, Floats]:
        """Every logged number of evaluations, rising, and the best error by then."""
        log = self.hits if self.samples is None else np.concatenate([self.hits, self.samples])
        log = log[log[:, 0].argsort(kind="stable")]
        return log[:, 0], best_so_far(log)


def best_so_far(log: Log) -> Floats:
    """NaN is no better than infinity."""
    return np.fmin.accumulate(np.fmin(log[:, 1], np.inf))


@dataclass(frozen=True)
class Effort:
    """What the runs of an experiment cost in one dimension."""

    runs: int
    evaluations: int
    seconds: float
    restarts: dict[str, int]


@dataclass(frozen=True)
class Provenance:
    """What bbobkit knows of its own experiments, beyond their trials."""

    budgets: dict[int, float]
    """For each dimension, in evaluations per dimension."""
    command: str
    settings: dict[str, str]
    options: dict[str, str]
    versions: dict[str, str]
    effort: dict[int, Effort]


@dataclass(frozen=True)
class Algorithm:
    """An experiment, or somebody's data."""

    name: str
    suite: str
    origin: str
    """Where the data came from, as the user named it."""
    trials: dict[Problem, list[Trial]]
    """Those of one instance are in the order in which they ran."""
    restarts_are_trials: bool = False
    """Whether the trials of an instance are restarts with one budget, or else independent."""
    comment: str = ""
    provenance: Provenance | None = None

    @property
    def dimensions(self) -> list[int]:
        return sorted({problem.dimension for problem in self.trials})

    def functions(self, dimension: int) -> list[int]:
        return sorted(problem.function for problem in self.trials if problem.dimension == dimension)

    def trials_in(self, dimension: int) -> list[Trial]:
        return [t for f in self.functions(dimension) for t in self.trials[Problem(f, dimension)]]

    def failures(self, dimension: int | None = None) -> int:
        dimensions = self.dimensions if dimension is None else [dimension]
        return sum(t.ending is Ending.FAILED for d in dimensions for t in self.trials_in(d))
