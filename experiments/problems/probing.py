"""Telling versions of a user's objective apart by its values at a fixed series of points.

A hash of code misses a file that is read late, an environment variable and much else. What the
objective returns does not.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..processes.worker import WorkerProcess
from ..processes.worker_main import Failure
from ..user_code.source import Source, seed_global_generators
from ..vocabulary.user_code_facts import TELLING_VALUES, Probes, is_same_value, telling
from .own_suite import call_objective, problems_in

_SEED, _OTHER_SEED = 0, 1
_MOST_POINTS, _MOST_SECONDS = 100, 10.0
# A quick objective is probed at more points.
_QUICK_POINTS, _QUICK_SECONDS = 16, 0.25
_MOST_FAILURES = 2
# Rare noise must not pass for an edit.
_TRIES = 5


@dataclass(frozen=True)
class Prober:
    """Evaluates one of a user's problems in a worker, outside any run."""

    worker: WorkerProcess
    source: Source
    function: int
    timeout: float | None

    def value_at(self, point: int | Sequence[float] | None, seed: int = _SEED) -> float | None:
        """Return the value at a point, at the series' point of that number, or at a random one.

        It is None if the objective fails. A run will report that, with the traceback.
        """
        arguments = self.source, self.function, point, seed
        value = self.worker.call(_evaluate, *arguments, timeout=self.timeout)
        return None if isinstance(value, Failure) else value

    def survey(self) -> Probes:
        """Take the probes' values, and see whether they depend on the seed or on chance."""
        values: list[float | None] = []
        start = time.monotonic()
        while _wants_more(values, time.monotonic() - start):
            values.append(self.value_at(len(values)))
        probes = Probes(values)
        if any(self.differences(probes, _OTHER_SEED)):
            return self.repeated(replace(probes, noisy=True))
        return probes

    def repeated(self, probes: Probes) -> Probes:
        """Evaluate again under the same seed, and note if that gives other values."""
        if probes.repeatable and any(self.differences(probes)):
            return replace(probes, noisy=True, repeatable=False)
        return probes

    def differences(
        self, probes: Probes, seed: int = _SEED, tries: int = 1
    ) -> Iterator[tuple[float, float]]:
        """Yield (then, now) where a value differs: at the telling points, and more if quick."""
        start, first = time.monotonic(), telling(probes)
        for point in dict.fromkeys([*first, *range(min(len(probes.values), _QUICK_POINTS))]):
            if point not in first and time.monotonic() - start > _QUICK_SECONDS:
                return
            if (then := probes.values[point]) is not None:
                now = self.other_value(point, then, probes, seed, tries)
                if now is not None:
                    yield then, now

    def change_from(self, probes: Probes, briefly: bool = False) -> tuple[float, float] | None:
        """Return a value that was stored and the one now at its point, if they keep differing.

        `briefly` looks only at the lowest value.
        """
        if briefly:
            lowest = min(telling(probes), key=lambda at: probes.values[at] or 0.0, default=None)
            kept = [value if at == lowest else None for at, value in enumerate(probes.values)]
            probes = replace(probes, values=kept)
        return next(self.differences(probes, tries=_TRIES), None) if probes.repeatable else None

    def other_value(
        self,
        point: int | Sequence[float],
        expected: float,
        probes: Probes,
        seed: int = _SEED,
        tries: int = 1,
    ) -> float | None:
        """Return the value at a point, unless one of the tries gives `expected` or fails."""
        for _ in range(tries):
            value = self.value_at(point, seed)
            if value is None or is_same_value(expected, value, probes):
                return None
        return value


def _wants_more(values: list[float | None], seconds: float) -> bool:
    if values.count(None) >= _MOST_FAILURES:
        return False
    if len(values) < TELLING_VALUES or (len(values) < _QUICK_POINTS and seconds < _QUICK_SECONDS):
        return True
    is_short = len(telling(Probes(values))) < TELLING_VALUES
    return is_short and len(values) < _MOST_POINTS and seconds < _MOST_SECONDS


def _evaluate(
    source: Source, function: int, point: int | Sequence[float] | None, seed: int
) -> float:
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
