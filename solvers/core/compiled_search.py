"""Support for searches whose main loop is a compiled generator.

Each call of a compiled function has to unpack its arrays, which a compiled generator does only
once. Nothing can be sent to such a generator, so points and values pass through arrays that it
shares with its caller. It yields a status: `EVALUATE`, or a number of its own.
"""

import contextlib
import math
from collections.abc import Iterator

from .arrays import Floats

EVALUATE = 0


@contextlib.contextmanager
def run_to_end(steps: Iterator[int], told: Floats) -> Iterator[None]:
    """Make the generator return on exit, since only then does Numba free its arrays.

    The generator must return when it finds NaN in `told[0]`.
    """
    try:
        yield
    finally:
        told[0] = math.nan
        for _ in steps:
            pass
