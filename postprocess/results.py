"""What `report` returns and raises."""

from dataclasses import dataclass
from pathlib import Path

from ..solvers.core.errors import BbobkitError


class ReportError(BbobkitError):
    """The report could not be made. An earlier report in the same folder is untouched."""


@dataclass(frozen=True)
class Standing:
    """One algorithm's place in one dimension of one suite, as listed in `Report.ranking`."""

    suite: str
    """The suite's name."""
    dimension: int | None
    """The dimension, or None where the suite is ranked as a whole."""
    rank: int
    """The place by `area`, from 1. Equal areas share a place."""
    algorithm: str
    """The algorithm's name, as in the CSV files."""
    area: float
    """The score: the area under the ECDF of run times, between 0 and 1."""
    interval: tuple[float, float] | None
    """The 95% confidence interval of `area`; None if a function has only one run."""
    label: str = ""
    """What the report calls the algorithm."""
    leads: bool = False
    """Whether `area` is the highest, or behind it by no more than chance."""


@dataclass(frozen=True)
class Report:
    """What `report` has written and found.

    >>> result = report(overview_only=True)
    >>> [standing.label for standing in result.ranking if standing.leads]
    """

    page: Path
    """The overview, `index.html`."""
    ranking: tuple[Standing, ...]
    """By suite and dimension, with the best first."""
    warnings: tuple[str, ...]
    """What is wrong or uneven in the data, one sentence each."""
    opening: str = ""
    """The sentences with which each suite's page opens, as plain text."""
