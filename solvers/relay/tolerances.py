"""Tests of whether a difference of values matters. Only rounding depends on the values' size."""

import sys

_EPSILON = sys.float_info.epsilon
# Below this, squares of differences would underflow.
_TINY = 1e-140
_HOPELESS_RATIO = 1e-3


def rounding_error(*values: float) -> float:
    """Return the size below which a difference of such values may be mere rounding."""
    return max(_EPSILON * max(map(abs, values)), _TINY)


def is_hopeless(recent_change: float, value: float, best_value: float) -> bool:
    """Return whether a search at `value` has all but converged, short of `best_value`."""
    return recent_change < _HOPELESS_RATIO * (value - best_value)
