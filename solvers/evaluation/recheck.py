"""Whether a value from a worker or from a checkpoint is what the objective gives now."""

import enum
import math
from collections.abc import Callable

# Below the first relative difference, it is rounding. Above the second, it is another function.
_ROUNDING, _CLEAR = 1e-9, 1e-4
# So many equal values show that a difference is no noise, even if that takes few values.
_MOST_CALLS = 4


class Finding(enum.Enum):
    SAME = enum.auto()
    SLIGHTLY_DIFFERENT = enum.auto()
    DIFFERENT = enum.auto()
    NOISY = enum.auto()
    FAILED = enum.auto()


def recheck(evaluate: Callable[[], float], claimed: float) -> tuple[Finding, float, str]:
    """Return the finding, the value now, and the outcome in words. Agreement takes one call."""
    try:
        value = evaluate()
        if _agree(value, claimed, _ROUNDING):
            return Finding.SAME, value, ""
        if not all(_agree(evaluate(), value, 0) for _ in range(_MOST_CALLS - 1)):
            return Finding.NOISY, value, "is noisy"
    except Exception as error:  # A mere check must not lose the search.
        return Finding.FAILED, math.nan, f"raises {error!r}"
    # Near an optimum of 0, rounding alone can change every digit.
    is_slight = _agree(value, claimed, _CLEAR) or abs(value - claimed) < _ROUNDING**2
    finding = Finding.SLIGHTLY_DIFFERENT if is_slight else Finding.DIFFERENT
    return finding, value, f"gives {value!r}, not {claimed!r}"


def _agree(a: float, b: float, tolerance: float) -> bool:
    return math.isclose(a, b, rel_tol=tolerance) or (math.isnan(a) and math.isnan(b))
