"""The report's numbers as CSV files."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..analysis.study import Study

Row = tuple[object, ...]


def write_exports(study: Study, folder: Path) -> None:
    _write(
        folder / "ert.csv",
        "algorithm dimension function target ert successes trials",
        _ert(study),
    )
    _write(
        folder / "ecdf.csv",
        "algorithm dimension group evaluations_per_dimension fraction simulated",
        _ecdf(study),
    )


def _ert(study: Study) -> Iterator[Row]:
    targets = [f"{target:.6g}" for target in study.suite.targets]
    for competitor in study.competitors:
        for problem in sorted(competitor.outcomes, key=lambda p: (p.dimension, p.function)):
            outcome = competitor.outcomes[problem]
            where = competitor.name, problem.dimension, problem.function
            for target, ert, count in zip(targets, outcome.ert, outcome.successes, strict=True):
                yield *where, target, f"{ert:.10g}", count, len(outcome.trials)


def _ecdf(study: Study) -> Iterator[Row]:
    for algorithm in study.algorithms:
        for dimension, findings in study.dimensions.items():
            for group, curve in findings.curves.get(algorithm.name, {}).items():
                for index, budget in enumerate(curve.budgets):
                    values = f"{budget:.7g}", f"{curve.fractions[index]:.6f}"
                    yield algorithm.name, dimension, group, *values, int(index >= curve.measured)


def _write(file: Path, header: str, rows: Iterable[Row]) -> None:
    with file.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(header.split())
        writer.writerows((_as_text(str(name)), *rest) for name, *rest in rows)


def _as_text(name: str) -> str:
    """A spreadsheet would run a name like `=1+1` as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
