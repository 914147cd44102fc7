"""What a replication consists of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...experiments.execution.job import Result
from ...experiments.planning.plan import Plan

# quick takes seconds, default minutes, and full is the paper's own protocol.
Protocol = Literal["quick", "default", "full"]


@dataclass(frozen=True)
class Table:
    """A table of our figures beside a paper's, with its cells as text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Verdict:
    """Whether our results meet one criterion of a replication."""

    # The criterion and our figure, in one sentence.
    statement: str
    # None if too little was run to say.
    holds: bool | None


@dataclass(frozen=True)
class Comparison:
    """The outcome of a replication: tables, verdicts, and notes on how to read them."""

    tables: Sequence[Table]
    verdicts: Sequence[Verdict]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Paper:
    """A paper's replication: the experiments to run, and how to compare their results."""

    citation: str
    plans: Callable[[Protocol], list[Plan]]
    # Takes one complete result per plan, in the plans' order.
    compare: Callable[[Protocol, Sequence[Result]], Comparison]
