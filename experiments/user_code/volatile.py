"""Values that differ from one start of an unchanged script to the next.

They must not keep the script from resuming. A wrong guess here is caught by the probes.
"""

import datetime
import functools
import os
import random
import re
import tempfile
import time
import uuid
from pathlib import PurePath

import numpy as np
from numpy.random.mtrand import get_bit_generator

# The system's entropy has 128 bits. Seeds that people type are far shorter.
_LARGEST_TYPED_SEED = 2**96
# As in a time stamp or a random identifier.
_GENERATED_TEXT = re.compile(r"(\d[-_:T ]?){6}|\b(?=[a-f]*\d)[0-9a-f]{8,}\b")


def is_volatile(item: object) -> bool:
    """Return whether `item` looks like a generator's state, a time or a generated name."""
    match item:
        case np.random.Generator():
            return is_volatile(item.bit_generator)
        case np.random.RandomState():
            return any(map(is_volatile, item.__reduce__()[1]))
        case np.random.BitGenerator():
            entropy = getattr(item.seed_seq, "entropy", None)
            is_unseeded = isinstance(entropy, int) and entropy > _LARGEST_TYPED_SEED
            return is_unseeded or item is get_bit_generator()
        case random.Random() | uuid.UUID():
            return True
        case datetime.datetime():
            return item.year > 2000 and _is_recent(item.timestamp(), time.time())
        case float() if item != round(item, 4):
            clocks = time.time(), time.monotonic(), time.perf_counter()
            return any(_is_recent(item, now) for now in clocks)
        case str() | PurePath():
            text = os.fspath(item)
            return text.startswith(tempfile.gettempdir()) or bool(_GENERATED_TEXT.search(text))
    return False


def is_unseeded_global_generator(item: object) -> bool:
    """Return whether `item` is NumPy's global generator, unseeded, as SciPy objects hold it."""
    generator = get_bit_generator()
    return item is generator and generator.seed_seq is not None


def _is_recent(reading: float, now: float) -> bool:
    """Whether a clock that now shows `now` can have shown `reading` to this process."""
    return 0 <= now - reading <= time.time() - _process_start()


@functools.cache
def _process_start() -> float:
    import psutil

    return float(psutil.Process().create_time()) - 1
