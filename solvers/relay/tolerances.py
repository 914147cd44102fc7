"""When a difference of values counts. Only rounding may depend on the values' own size."""

import sys

_EPSILON = sys.float_info.epsilon
# Below this, squares of differences would underflow.
_TINY = 1e-140
_HOPELESS_RATIO = 1e-3


def rounding_error(*values: float) -> float:
    """A difference of such values that is this small may be no difference at all."""
    return max(_EPSILON * max(map(abs, values)), _TINY)


def is_hopeless(recent_change: float, value: float, best_value: float) -> bool:
    """Whether a search at `value` has all but converged, short of the best value of any search."""
    return recent_change < _HOPELESS_RATIO * (value - best_value)
