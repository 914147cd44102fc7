"""The check that a value from a worker or a checkpoint is what the objective gives now."""

import enum
import math
from collections.abc import Callable

# Below the first relative difference, it is rounding. Above the second, it is another function.
_ROUNDING, _CLEAR_DIFFERENCE = 1e-9, 1e-4
# So many equal results rule out noise, even noise that takes only a few distinct values.
_MOST_CALLS = 4


class Agreement(enum.Enum):
    SAME = enum.auto()
    SLIGHTLY_DIFFERENT = enum.auto()
    DIFFERENT = enum.auto()
    NOISY = enum.auto()
    FAILED = enum.auto()


def recheck(evaluate: Callable[[], float], claimed: float) -> tuple[Agreement, float, str]:
    """Evaluate again, and return the agreement with `claimed`, the new value, and both in words.

    If the values agree, that takes one call. Otherwise further calls tell noise from a change.
    """
    try:
        value = evaluate()
        if _agree(value, claimed, _ROUNDING):
            return Agreement.SAME, value, ""
        if not all(_agree(evaluate(), value, 0) for _ in range(_MOST_CALLS - 1)):
            return Agreement.NOISY, value, "is noisy"
    except Exception as error:  # A mere check must not lose the search.
        return Agreement.FAILED, math.nan, f"raises {error!r}"
    # Near an optimum of 0, rounding alone can change every digit.
    is_slight = _agree(value, claimed, _CLEAR_DIFFERENCE) or abs(value - claimed) < _ROUNDING**2
    agreement = Agreement.SLIGHTLY_DIFFERENT if is_slight else Agreement.DIFFERENT
    return agreement, value, f"gives {value!r}, not {claimed!r}"


def _agree(a: float, b: float, tolerance: float) -> bool:
    return math.isclose(a, b, rel_tol=tolerance) or (math.isnan(a) and math.isnan(b))
