"""Our own measurements of the built-in solvers. `benchmarks/reference.py` makes their file."""

import csv
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ..model import Algorithm
from .published import shipped

FILE = "reference_ecdf.csv"
# The methods of the five papers that bbobkit replicates. R-SHADE is the SHADE-LM paper's baseline.
PAPERS = ("shade-lm", "r-shade", "shade-ils", "mvmo", "evopr", "sts")


class Reference(NamedTuple):
    """The measured ECDF of one built-in solver in one dimension, and how it was run."""

    suite: str
    solver: str
    dimension: int
    revision: int
    budget: float
    command: str
    groups: dict[str, list[float]]
    """By group, the percentage of targets reached at each of `ARCHIVE_BUDGETS` up to `budget`."""


def papers_beside(algorithms: Iterable[Algorithm]) -> list[str]:
    """Return the papers' methods that are not among the solvers of `algorithms`."""
    present = {algorithm.solver for algorithm in algorithms}
    return [solver for solver in PAPERS if solver not in present]


def references(suite: str, dimension: int | None) -> list[Reference]:
    return [r for r in all_references() if (r.suite, r.dimension) == (suite, dimension)]


@cache
def all_references() -> list[Reference]:
    _, *rows = csv.reader(shipped(FILE).decode().splitlines())
    found = []
    for facts, own in groupby(rows, itemgetter(slice(-2))):
        suite, solver, dimension, revision, budget, command = facts
        groups = {group: list(map(float, percents.split())) for *_, group, percents in own}
        found.append(
            Reference(suite, solver, int(dimension), int(revision), float(budget), command, groups)
        )
    return found
