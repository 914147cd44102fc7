"""What `report` returns and raises."""

from dataclasses import dataclass
from pathlib import Path

from ..solvers.core.errors import BbobkitError


class ReportError(BbobkitError):
    """The report could not be made. An earlier report in the same folder is untouched."""


@dataclass(frozen=True)
class Standing:
    """One algorithm's place in one dimension of one suite."""

    suite: str
    dimension: int | None
    """None where the suite is ranked as a whole."""
    rank: int
    algorithm: str
    area: float
    """The area under the ECDF, between 0 and 1."""
    interval: tuple[float, float] | None
    """The 95% confidence interval of `area`; None if a function has only one run."""
    label: str = ""
    """What the report calls the algorithm."""
    leads: bool = False
    """Whether `area` is the highest, or cannot be told from it."""


@dataclass(frozen=True)
class Report:
    """A written report."""

    page: Path
    ranking: tuple[Standing, ...]
    warnings: tuple[str, ...]
    opening: str = ""
    """The sentences with which each suite's page opens, as plain text."""
