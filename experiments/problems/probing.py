"""Telling versions of a user's objective apart by its values at a fixed series of points.

A hash of code misses a file that is read late, an environment variable and much else. What the
objective returns does not.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..processes.worker import WorkerProcess
from ..processes.worker_main import Failure
from ..user_code.source import Source, seed_global_generators
from ..vocabulary.user_code_facts import (
    INFORMATIVE_POINTS,
    Probes,
    informative_points,
    is_same_value,
)
from .own_suite import call_objective, problems_in

# A point's coordinates, or its number in the fixed series of probe points.
_Point = int | Sequence[float]

# The global random generators get one of these seeds before each evaluation.
_SEED, _OTHER_SEED = 0, 1
# The limits of the search for distinct finite values, where most points give a penalty or NaN.
_MOST_POINTS, _MOST_SECONDS = 100, 10.0
# Any objective is probed at up to this many points, as long as that takes little time.
_QUICK_POINTS, _QUICK_SECONDS = 16, 0.25
_MOST_FAILURES = 2
# A value must differ this many times in a row to show an edit, and not rare noise.
_TRIES = 5


@dataclass(frozen=True)
class Prober:
    """Evaluates one of a user's problems in a worker, outside any run."""

    worker: WorkerProcess
    source: Source
    function: int
    timeout: float | None

    def value_at(self, point: _Point | None, seed: int = _SEED) -> float | None:
        """Return the value at a point, at the series' point of that number, or at a random one.

        It is None if the objective fails. A run will report that, with the traceback.
        """
        arguments = self.source, self.function, point, seed
        value = self.worker.call(_evaluate, *arguments, timeout=self.timeout)
        return None if isinstance(value, Failure) else value

    def survey(self) -> Probes:
        """Evaluate the probe points, and find out whether the objective is noisy."""
        values: list[float | None] = []
        start = time.monotonic()
        while _needs_another_point(values, time.monotonic() - start):
            values.append(self.value_at(len(values)))
        probes = Probes(values)
        if self._first_difference(probes, _OTHER_SEED):
            return self.with_repeatability(replace(probes, noisy=True))
        return probes

    def with_repeatability(self, probes: Probes) -> Probes:
        """Evaluate again with the same seed; mark the probes as unrepeatable if a value differs."""
        if probes.repeatable and self._first_difference(probes):
            return replace(probes, noisy=True, repeatable=False)
        return probes

    def change_from(self, probes: Probes) -> tuple[float, float] | None:
        """Return the old and the new value at a probe point where the objective has changed."""
        return self._first_difference(probes, tries=_TRIES) if probes.repeatable else None

    def differing_value(
        self, point: _Point, expected: float, probes: Probes, seed: int = _SEED, tries: int = 1
    ) -> float | None:
        """Return the value at a point, or None if any of the tries gives `expected` or fails."""
        for _ in range(tries):
            value = self.value_at(point, seed)
            if value is None or is_same_value(expected, value, probes):
                return None
        return value

    def _first_difference(
        self, probes: Probes, seed: int = _SEED, tries: int = 1
    ) -> tuple[float, float] | None:
        """Evaluate the probe points again, and return the first (old, new) values that differ.

        The informative points are always evaluated, and further ones while that is quick.
        """
        start, required = time.monotonic(), informative_points(probes)
        for point in dict.fromkeys([*required, *range(min(len(probes.values), _QUICK_POINTS))]):
            if point not in required and time.monotonic() - start > _QUICK_SECONDS:
                break
            if (old := probes.values[point]) is not None:
                new = self.differing_value(point, old, probes, seed, tries)
                if new is not None:
                    return old, new
        return None


def only_lowest(probes: Probes) -> Probes:
    """Return the probes with only their lowest informative value, for a one-point check."""
    lowest = min(informative_points(probes), key=lambda at: probes.values[at] or 0.0, default=None)
    kept = [value if point == lowest else None for point, value in enumerate(probes.values)]
    return replace(probes, values=kept)


def _needs_another_point(values: list[float | None], seconds: float) -> bool:
    """Return whether a survey should go on, after it has found `values` in so many `seconds`."""
    if values.count(None) >= _MOST_FAILURES:
        return False
    is_quick = len(values) < _QUICK_POINTS and seconds < _QUICK_SECONDS
    if is_quick or len(values) < INFORMATIVE_POINTS:
        return True
    lacks_values = len(informative_points(Probes(values))) < INFORMATIVE_POINTS
    return lacks_values and len(values) < _MOST_POINTS and seconds < _MOST_SECONDS


def _evaluate(source: Source, function: int, point: _Point | None, seed: int) -> float:
    problem = problems_in(source)[function - 1]
    lower, upper = np.transpose(problem.bounds)
    if point is None or isinstance(point, int):
        # Stored probes depend on this series. A run's seed never gives it.
        unit = np.random.Generator(np.random.PCG64(point)).random(len(lower))
        x = np.clip(lower + unit * (upper - lower), lower, upper)
    else:
        x = np.array(point)
    seed_global_generators(seed)
    return call_objective(problem, x)
