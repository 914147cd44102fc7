"""The caller's objective, and the ways to evaluate a batch with it."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.options import finite_number
from ..core.values import as_value, checked_values

# Gives a batch's values in their order, each as soon as it is known.
Evaluate = Callable[[Floats], Iterator[float]]
MapLike = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class UserObjective:
    """No closure, so that any process pool can send it if it can send `f`."""

    f: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool

    def __post_init__(self) -> None:
        if not callable(self.f):
            raise InputError(f"the objective must be callable, not {self.f!r}")
        if not isinstance(self.vectorized, bool | np.bool_):
            raise InputError(f"vectorized must be True or False, not {self.vectorized!r}")

    def value_at(self, point: Floats) -> float:
        return as_value(self.f(point.copy(), *self.args))

    def __call__(self, points: Floats) -> list[float]:
        if not self.vectorized:
            return [self.value_at(point) for point in points]
        returned = self.f(points.copy(), *self.args)
        demand = f"given shape {points.shape}, a vectorized objective must return"
        values: list[float] = checked_values(returned, len(points), demand).tolist()
        return values


def checked_workers(workers: object) -> int | MapLike:
    if callable(workers):
        return workers
    count = finite_number(workers)
    if count == -1:
        from loky import cpu_count  # It knows a container's limits.

        return int(cpu_count())
    if count is None or count < 1 or count != int(count):
        raise InputError(
            "workers must be a number of processes, -1 for one per core, or a map-like callable, "
            f"not {workers!r}"
        )
    return int(count)


@contextlib.contextmanager
def evaluator(objective: UserObjective, workers: int | MapLike) -> Iterator[Evaluate]:
    if callable(workers):
        yield functools.partial(_in_parts, functools.partial(workers, objective), None)
        return
    parts = workers if objective.vectorized else None
    if workers == 1:
        yield functools.partial(_in_parts, lambda batches: (objective(b) for b in batches), parts)
        return
    # Importing loky takes time.
    from .processes import Processes

    with contextlib.closing(Processes(objective, workers)) as processes:
        yield functools.partial(_in_parts, processes.map, parts)


def _in_parts(
    evaluate_all: Callable[[list[Floats]], Iterable[list[float]]], count: int | None, points: Floats
) -> Iterator[float]:
    """Cut a batch into at most `count` parts, or else into single points."""
    # A map that is left early may read its input after the search has reused the array.
    parts = np.array_split(points.copy(), min(count or len(points), len(points)))
    for values in evaluate_all(parts):
        yield from values
    # The driver asks for exactly one value per point.
    raise InputError("workers must return one result per item, in their order, as map does")
