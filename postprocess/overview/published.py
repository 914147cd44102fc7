"""Results that their authors published through COCO. `data/README.md` has the credits."""

import csv
import gzip
from collections import defaultdict
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ..model import Floats, ProblemKey

# The budgets at which the archive's curves have values, in evaluations per dimension.
ARCHIVE_BUDGETS: Floats = 10 ** (np.arange(13) / 2)
# Gaps below this many percentage points are ties, since the values were read from plots.
TIE = 1.0
_ERT_FILES = {"bbob": "published_ert.csv"}


class Archived(NamedTuple):
    """The archived algorithms that have all functions of a group in one dimension."""

    names: list[str]
    percents: Floats
    """The percentage of targets reached, with a row per algorithm and a column per budget."""

    @property
    def band(self) -> Floats:
        """Four rows: the lower quartile, the median, the upper quartile and the best."""
        return np.asarray(np.quantile(self.percents, [0.25, 0.5, 0.75, 1], axis=0))


@cache
def archived(suite: str, dimension: int | None) -> dict[str, Archived]:
    """Return the archived algorithms of each group. Their names end in their workshop's year."""
    found = {}
    for group, rows in _archive().get((suite, str(dimension)), {}).items():
        names = [f"{name} ({year[:4]})" for _, year, name, *_ in rows]
        found[group] = Archived(names, np.array([row[5:] for row in rows], dtype=np.float64))
    return found


@cache
def published_ert(suite: str) -> dict[str, dict[ProblemKey, dict[float, float]]]:
    """Return the published ERT in evaluations, by algorithm, problem and target."""
    table: dict[str, dict[ProblemKey, dict[float, float]]] = defaultdict(lambda: defaultdict(dict))
    lines = shipped(_ERT_FILES[suite]).decode().splitlines() if suite in _ERT_FILES else []
    for row in csv.DictReader(lines):
        problem = ProblemKey(int(row["function"]), int(row["dimension"]))
        table[row["algorithm"]][problem][float(row["target"])] = float(row["ert"])
    return {name: dict(problems) for name, problems in table.items()}


@cache
def _archive() -> dict[tuple[str, str], dict[str, list[list[str]]]]:
    """Return the rows of the archive's file, by suite and dimension and then by group."""
    table: dict[tuple[str, str], dict[str, list[list[str]]]] = {}
    lines = gzip.decompress(shipped("archive_ecdf.csv.gz")).decode().splitlines()
    for row in csv.reader(lines[1:]):
        table.setdefault((row[0], row[3]), {}).setdefault(row[4], []).append(row)
    return table


def shipped(name: str) -> bytes:
    """Read one of the data files that are installed with bbobkit."""
    return files("bbobkit.postprocess.overview").joinpath("data", name).read_bytes()
