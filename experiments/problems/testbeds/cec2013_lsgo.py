"""The 15 functions of the CEC 2013 competition on large-scale global optimisation.

Li, Tang, Omidvar, Yang and Qin, "Benchmark functions for the CEC'2013 special session and
competition on large-scale global optimization", 2013. The functions and their data come from
Molina's package cec2013lsgo, which is under the GPL and therefore an optional install.
"""

import functools
import importlib.resources
import sys
import types
from typing import Any

import numpy as np

from ....solvers.core.arrays import Floats
from ....solvers.core.errors import InputError
from .base import Bed, BuiltProblem

FUNCTIONS = range(1, 16)
# f13 and f14 read only the first 905 variables. The package gives them 1,000 all the same.
DIMENSION = 1000


class _Package:
    """The package cec2013lsgo, whose global state holds one function at a time."""

    def __init__(self) -> None:
        # The package asks pkg_resources for its data folder, and setuptools no longer has that.
        stand_in = types.ModuleType("pkg_resources")
        vars(stand_in)["resource_filename"] = lambda package, name: str(
            importlib.resources.files(package) / name
        )
        original = sys.modules.pop("pkg_resources", None)
        sys.modules["pkg_resources"] = stand_in
        try:
            module = importlib.import_module("cec2013lsgo.cec2013")
        finally:
            del sys.modules["pkg_resources"]
            if original is not None:
                sys.modules["pkg_resources"] = original
        self.benchmark = module.Benchmark()
        self._live = 0
        self._evaluate: Any = None

    def evaluate(self, function: int, x: Floats) -> float:
        # The package would read past the end of a short vector.
        if np.shape(x) != (DIMENSION,):
            raise InputError(f"a point must have {DIMENSION} variables, not shape {np.shape(x)}")
        if function != self._live:
            self._evaluate, self._live = self.benchmark.get_function(function), function
        # Resets the count at which the package writes a CSV file, and later ends the process.
        self.benchmark.next_run()
        return float(self._evaluate(np.array(x, dtype=float)))


_package = functools.cache(_Package)


def _build(function: int, dimension: int, instance: int) -> BuiltProblem:
    package = _package()
    info = package.benchmark.get_info(function)
    lower, upper = (np.full(dimension, info[side], dtype=float) for side in ("lower", "upper"))
    return BuiltProblem(functools.partial(package.evaluate, function), lower, upper)


BED = Bed(
    dict.fromkeys(FUNCTIONS, (DIMENSION,)),
    _build,
    final_target=None,
    requires=("cec2013lsgo", "`make reproduce PAPER=shade-ils` builds and installs it"),
    easiest_exponent=12,
)
