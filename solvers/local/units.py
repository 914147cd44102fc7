"""Units for SciPy's gradient methods, whose steps and tolerances suit numbers near 1.

Ordinary problems keep their own units, and so their points. Other units are powers of two, which
change no digit.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.box import Box

_WIDEST_RANGE = 1e6
# The ratio of max(1, |x|), which sets a difference's step, to the range. The error grows with it.
_LARGEST_RATIO = 50
_SMALLEST_VALUE, _LARGEST_SPREAD = 1e-5, 1e6
VALUES_NEEDED = 3  # to judge the size of the values


def variable_units(box: Box) -> Floats | None:
    """Return units in which each range is from 8 to 16, or None if the box is an ordinary one."""
    size = np.maximum(1, np.maximum(-box.lower, box.upper))
    if (box.width <= _WIDEST_RANGE).all() and (size <= _LARGEST_RATIO * box.width).all():
        return None
    return np.asarray(np.ldexp(1.0, np.maximum(np.frexp(box.width)[1] - 4, -1022)))


def value_unit(value: float, earlier: Sequence[float], largest: float) -> float:
    """Return the unit for a descent from `value`, given `earlier` values at random points.

    It is 1 unless all are tiny or all are above `largest`. Values that differ widely, as far from a
    narrow well or beside a penalty, say nothing of the units.
    """
    sizes = [abs(one) for one in earlier]
    if len(sizes) < VALUES_NEEDED or not min(sizes) > max(sizes) / _LARGEST_SPREAD:
        return 1.0
    sizes.append(abs(value))
    if max(sizes) < _SMALLEST_VALUE or min(sizes) > largest:
        return math.ldexp(1.0, max(math.frexp(value or sizes[0])[1] - 6, -1022))
    return 1.0
