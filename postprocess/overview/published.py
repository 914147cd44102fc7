"""Results on bbob that their authors published through COCO. `data/README.md` has the credits."""

import csv
from collections import defaultdict
from functools import cache
from importlib.resources import files

from ..model import Problem


def published_ecdf(dimension: int) -> dict[str, dict[float, float]]:
    """The share of targets reached on all 24 functions, by algorithm and budget per dimension."""
    return {
        row["algorithm"]: {float(key): float(row[key]) / 100 for key in row if key[0].isdigit()}
        for row in _rows("published_ecdf.csv")
        if int(row["dimension"]) == dimension
    }


def published_ert() -> dict[str, dict[Problem, dict[float, float]]]:
    """The ERT in evaluations, by algorithm, problem and target."""
    table: dict[str, dict[Problem, dict[float, float]]] = defaultdict(lambda: defaultdict(dict))
    for row in _rows("published_ert.csv"):
        problem = Problem(int(row["function"]), int(row["dimension"]))
        table[row["algorithm"]][problem][float(row["target"])] = float(row["ert"])
    return {name: dict(problems) for name, problems in table.items()}


@cache
def _rows(name: str) -> list[dict[str, str]]:
    text = files("bbobkit.postprocess.overview").joinpath("data", name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
