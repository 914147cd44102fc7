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
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Verdict:
    """A criterion with our figure beside it, in one sentence. None if too little was run to say."""

    statement: str
    holds: bool | None


@dataclass(frozen=True)
class Comparison:
    tables: Sequence[Table]
    verdicts: Sequence[Verdict]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Paper:
    citation: str
    plans: Callable[[Protocol], list[Plan]]
    # Gets one complete result per plan, in their order.
    compare: Callable[[Protocol, Sequence[Result]], Comparison]
