"""What COCO's and IOHprofiler's formats share: an index lists runs, and data files hold tables."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..model import NO_LINES, Log, ProblemKey
from ..wording import count
from .files import DamagedFile, Notes, named_file

_FUNCTION_IN_NAME = re.compile(r"(?:^|[_-])f(\d+)_(?:.*_)?DIM\d")
_DIMENSION_IN_NAME = re.compile(r"DIM(\d+)")


class ListedRun(NamedTuple):
    """A run as an index file lists it."""

    instance: int
    evaluations: int | None
    """The run's length in evaluations; None if it broke off."""
    best: Log = NO_LINES
    best_x: Sequence[float] = ()
    """The best (evaluations, error) line and the best point, which only ioh lists."""


@dataclass(frozen=True)
class Entry:
    """An entry of an index file: some runs on one problem, and the data file that holds them."""

    index_file: Path
    suite: str
    algorithm: str
    comment: str
    problem: ProblemKey
    data_file: Path
    runs: list[ListedRun]


def find_data_file(index_file: Path, text: str, problem: ProblemKey, notes: Notes) -> Path | None:
    """Return the data file that an index lists, or warn and return None if it is unfit."""
    if (file := named_file(index_file, text, notes.root)) is None:
        notes.warn(index_file, f"{text} lies outside the data that were named, so it was left out")
        return None
    in_folder = re.findall(r"^data_f(\d+)(?:_|$)", file.parent.name)
    functions = _FUNCTION_IN_NAME.findall(file.name) or in_folder or [problem.function]
    dimensions = _DIMENSION_IN_NAME.findall(file.name) or [problem.dimension]
    if (int(functions[-1]), int(dimensions[-1])) != problem:
        notes.warn(
            index_file,
            f"it lists {file.name} under f{problem.function} in {problem.dimension}-D, "
            "which the file's name contradicts; its runs were left out",
        )
        return None
    return file


def read_table(lines: list[str], columns: Sequence[int], file: Path, run: int, notes: Notes) -> Log:
    """Return some `columns` of a run's lines, evaluations first. Unreadable lines are skipped."""
    if len(lines[-1].split()) < max(len(lines[0].split()), max(columns) + 1):
        raise DamagedFile(file, f"in run {run}, a line is cut short")
    try:
        table: Log = np.loadtxt(lines, usecols=columns, ndmin=2, comments=None)
        if math.isfinite(table[:, 0].sum()) and table[0, 0] >= 1:
            return table
    except ValueError:
        pass
    rows = []
    for line in filter(str.strip, lines):
        try:
            row = [float(line.split()[column]) for column in columns]
        except (ValueError, IndexError):
            row = [math.nan]
        if 1 <= row[0] < math.inf:
            rows.append(row)
        else:
            notes.warn(file, f"in run {run}, the line {line.strip()[:40]!r} was skipped")
    if not rows:
        raise DamagedFile(file, f"in run {run}, no line can be read")
    return np.array(rows)


def miscount(tables: list[Log], listed: int, index: str) -> str:
    """Say that a data file holds another number of runs than its index lists."""
    return f"it holds {count(len(tables), 'run')}, and {index} lists {listed}"
