"""Our median errors beside a paper's table of best, median and worst errors."""

import csv
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources

from .base import Table, Verdict

_ALLOWED_RATIO = 3
_SUSPICIOUS_RATIO = 0.1


def published_rows(name: str) -> list[dict[str, float]]:
    """Read a paper's table from a CSV file in data/, skipping the comments that credit it."""
    text = (resources.files(__package__) / "data" / name).read_text(encoding="utf-8")
    lines = (line for line in text.splitlines() if not line.startswith("#"))
    return [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(lines)]


@dataclass(frozen=True)
class Match:
    """The errors of our runs on one problem, and the paper's row for that problem."""

    name: str
    errors: Sequence[float]
    published: Mapping[str, float]
    # If our median is below this, it agrees with the paper's whatever that is.
    negligible: float = 0.0

    @property
    def median(self) -> float:
        return statistics.median(self.errors)

    @property
    def holds(self) -> bool:
        limit = _ALLOWED_RATIO * self.published["median"]
        return self.median <= limit or self.median < self.negligible

    @property
    def remark(self) -> str:
        if not self.holds:
            return "worse"
        better = self.median < _SUSPICIOUS_RATIO * self.published["median"]
        return "over 10 times better" if better else "agrees"


def table_of(title: str, matches: Sequence[Match]) -> Table:
    header = ["Problem", "Our median", "Paper's", "Ratio", "Paper's best", "Paper's worst", ""]
    rows = []
    for match in matches:
        best, median, worst = (match.published[key] for key in ("best", "median", "worst"))
        ratio = f"{match.median / median:.2g}" if median else "-"
        ours = f"{match.median:.3g}"
        rows.append(
            [match.name, ours, f"{median:.3g}", ratio, f"{best:.3g}", f"{worst:.3g}", match.remark]
        )
    return Table(title, header, rows)


def verdict_of(criterion: str, matches: Sequence[Match], needed: int, total: int) -> Verdict:
    """Judge whether `needed` problems agree. It is undecided unless all `total` were run."""
    count = sum(match.holds for match in matches)
    statement = f"{criterion} on {count} of {len(matches)} problems; needed: {needed} of {total}."
    return Verdict(statement, count >= needed if len(matches) == total else None)
