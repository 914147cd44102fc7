"""Searches whose main loop is a compiled generator.

A call to a compiled function unpacks each of its arrays, which a compiled generator does only once.
Such a generator can be sent nothing, so points and values pass through arrays that it shares with
its caller. It yields a status.
"""

import contextlib
import math
from collections.abc import Iterator

from .arrays import Floats

EVALUATE = 0


@contextlib.contextmanager
def run_to_end(steps: Iterator[int], told: Floats) -> Iterator[None]:
    """Numba frees a generator's arrays only if it returns. It must do so when it is told NaN."""
    try:
        yield
    finally:
        told[0] = math.nan
        for _ in steps:
            pass
