"""What it takes to replay a search, which is a function of its seed and the values it was told.

Copies of a solver and checkpoints both rest on this, since a running generator cannot be saved.
"""

import copy
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .arrays import Floats
from .errors import InputError

# A value, and the CRC-32 of its point. Checkpoints hold these bytes, so they must not change.
ENTRY = struct.Struct("<dI")


@dataclass
class Origin:
    """How a solver was made. A subclass's constructor may take any arguments."""

    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    # The seed, or what was drawn for want of one.
    entropy: int | None = None
    x0: Floats | None = None
    # An earlier revision whose points the search has to visit, for the sake of a history.
    revision: int | None = None

    def detached(self) -> "Origin":
        """A copy that later changes to the caller's arrays and lists do not reach."""

        def own(value: object) -> object:
            return copy.copy(value) if isinstance(value, np.ndarray | list | dict) else value

        keywords = {name: own(value) for name, value in self.keywords.items()}
        return replace(self, arguments=tuple(map(own, self.arguments)), keywords=keywords)


def entries(points: Floats, values: Iterable[float]) -> bytes:
    return b"".join(map(ENTRY.pack, values, _checksums(points)))


def _checksums(points: Floats) -> Iterator[int]:
    data, size = points.tobytes(), points.shape[-1] * points.itemsize
    return (zlib.crc32(data[at : at + size]) for at in range(0, len(data), size))


def recall(history: bytes, first: int, points: Floats) -> list[float]:
    """The values of the points that follow `first` evaluations, as far as the entries go."""
    saved = history[first * ENTRY.size : (first + len(points)) * ENTRY.size]
    values: list[float] = []
    for (value, then), now in zip(ENTRY.iter_unpack(saved), _checksums(points), strict=False):
        if then != now:
            raise InputError(
                f"the replay diverges at evaluation {first + len(values) + 1}: the solver's code, "
                "a library or the machine has changed, or it uses randomness other than its rng"
            )
        values.append(value)
    return values


def require_same(saved: Mapping[str, Any], current: Mapping[str, Any]) -> None:
    """Name the first setting that differs."""
    for name in {**current, **saved}:
        then, now = saved.get(name), current.get(name)
        if then == now:
            continue
        if isinstance(then, dict) and isinstance(now, dict):
            require_same(then, now)
        if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
            i = next(i for i in range(len(now)) if then[i] != now[i])
            name, then, now = f"{name}[{i}]", then[i], now[i]
        raise InputError(f"it was saved with {name} = {then!r}, not {now!r}")
