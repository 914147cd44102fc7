"""COCO's suites, with their dimensions and their instances over the years."""

import importlib
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ...solvers.core.options import Rule
from ..planning.parsing import parse_value
from ..planning.settings import RunKey
from .suite import FIRST_15, OpenProblem, Suite

# The first of the ten instances that COCO adds to 1-5, by the year from which it does so.
_FRESH_TEN = {
    2010: 6,
    2012: 21,
    2013: 31,
    2015: 41,
    2016: 51,
    2017: 61,
    2018: 71,
    2021: 91,
    2023: 101,
}
_BBOB_YEARS = {2009: tuple(range(1, 6))} | {
    year: (*range(1, 6), *range(first, first + 10)) for year, first in _FRESH_TEN.items()
}


@dataclass(frozen=True)
class CocoSuite(Suite):
    # By the year from which each set holds.
    yearly_instances: Mapping[int, Sequence[int]]

    def instances_of(self, year: int | str) -> Sequence[int]:
        years = self.yearly_instances
        # A workshop's experiments start in the year before it.
        rule = Rule(f"year of {self.name}", int, minimum=min(years), maximum=date.today().year + 1)
        wanted = int(parse_value(rule, year))
        return years[max(first for first in years if first <= wanted)]

    def prepare(self) -> None:
        importlib.import_module(".observer", __package__)

    def open(self, key: RunKey, label: str, scratch: Path) -> AbstractContextManager[OpenProblem]:
        # The commands that only read experiments have no use for cocoex.
        from .observer import observed_problem

        return observed_problem(self.name, key, label, scratch)


def _coco(
    name: str, sizes: Sequence[int], defaults: int, years: Mapping[int, Sequence[int]], year: int
) -> CocoSuite:
    return CocoSuite(name, dict.fromkeys(range(1, 25), sizes), sizes[:defaults], years[year], years)


COCO_SUITES = {
    suite.name: suite
    for suite in (
        _coco("bbob", (2, 3, 5, 10, 20, 40), 5, _BBOB_YEARS, 2021),
        _coco("bbob-largescale", (20, 40, 80, 160, 320, 640), 3, {2009: FIRST_15}, 2009),
        _coco("bbob-boxed", (2, 3, 5, 10, 20, 40), 5, {2023: _BBOB_YEARS[2023]}, 2023),
    )
}
