"""Telling versions of a user's objective apart by its values at a fixed series of points.

A hash of code misses a file that is read late, an environment variable and much else. What the
objective returns does not.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..execution.worker_handle import WorkerProcess
from ..execution.worker_main import Failure
from ..storage.manifest import Probes
from ..user_code.source import Source, seed_global_generators
from .own_suite import call_objective, problems_in

_SEED, _OTHER_SEED = 0, 1
# A penalty or NaN says little about the objective, so the search goes on to so many other values.
_TELLING_VALUES = 3
_MOST_POINTS, _MOST_SECONDS = 100, 10.0
# A quick objective is probed at more points.
_QUICK_POINTS, _QUICK_SECONDS = 16, 0.25
_MOST_FAILURES = 2
# Rare noise must not pass for an edit.
_TRIES = 5
# Another processor or library may round differently.
_ROUNDING = 1e-12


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


def telling(probes: Probes) -> list[int]:
    """Return the first points that have distinct finite values, or else the very first."""
    first: dict[float, int] = {}
    for point, value in enumerate(probes.values):
        if value is not None and math.isfinite(value):
            first.setdefault(value, point)
    return list(first.values())[:_TELLING_VALUES] or [0][: len(probes.values)]


def telling_values(probes: Probes) -> list[float]:
    return [value for point in telling(probes) if (value := probes.values[point]) is not None]


def is_same_value(then: float, now: float, probes: Probes) -> bool:
    """Whether two values differ by rounding at most. Near 0, the probes give the scale for that."""
    scale = min([1.0, *map(abs, telling_values(probes))])
    both_nan = math.isnan(then) and math.isnan(now)
    return both_nan or math.isclose(then, now, rel_tol=_ROUNDING, abs_tol=_ROUNDING * scale)


def contradiction(stored: Probes, fresh: Probes) -> tuple[float, float] | None:
    """Return two values at one point that show two surveys to be of different objectives."""
    pairs = [
        (then, now)
        for then, now in zip(stored.values, fresh.values, strict=False)
        if then is not None and now is not None
    ]
    differing = [(then, now) for then, now in pairs if not is_same_value(then, now, stored)]
    if not differing or not (stored.repeatable or fresh.repeatable):
        return None
    # If only one survey met unseeded noise, that may be rare noise, which spares most values.
    is_sure = stored.repeatable == fresh.repeatable or len(differing) == len(pairs)
    return differing[0] if is_sure else None


def _wants_more(values: list[float | None], seconds: float) -> bool:
    if values.count(None) >= _MOST_FAILURES:
        return False
    if len(values) < _TELLING_VALUES or (len(values) < _QUICK_POINTS and seconds < _QUICK_SECONDS):
        return True
    is_short = len(telling(Probes(values))) < _TELLING_VALUES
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
