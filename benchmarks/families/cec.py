"""The suites of the CEC competitions, from the package minionpy."""

from collections.abc import Iterable
from typing import Any

import minionpy

from bbobkit.experiments import Problem


def _suite(kind: Any, functions: Iterable[int], dimension: int | None) -> list[Problem]:
    def problem(number: int) -> Problem:
        own = kind(number, dimension)
        return Problem(lambda x: own([x.tolist()])[0], own.bounds, f"F{number}", own.f_opt)

    return list(map(problem, functions))


_SUITES = {
    "cec2014": (minionpy.CEC2014Functions, range(1, 31), 10),
    # The organisers withdrew F2.
    "cec2017": (minionpy.CEC2017Functions, [1, *range(3, 31)], 10),
    "cec2022": (minionpy.CEC2022Functions, range(1, 13), 10),
    # The real problems with 6 to 30 variables, less the slowest to evaluate.
    "cec2011": (minionpy.CEC2011Functions, [1, 2, 5, 6, 7, 8, 13, 14, 15, 21, 22], None),
}


def __getattr__(name: str) -> list[Problem]:
    if name not in _SUITES:
        raise AttributeError(name)
    return _suite(*_SUITES[name])
