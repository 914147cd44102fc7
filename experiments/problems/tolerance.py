"""How close to its declared optimum a run on a user's problem must come."""

import math
import statistics
from collections.abc import Iterable
from decimal import Decimal

_DECADES_BELOW_TYPICAL = 8
# The least tolerance, as a share of the optimum: solvers stop at about 12 equal digits.
_OF_OPTIMUM = 1e-12
# Certified optima, such as NIST's, have 11 digits. With fewer, the user must give a tolerance.
_MOST_FOR_ROUNDING = 1e-10
_FEWEST_ROUNDED_DIGITS = 3


def default_tolerance(optimum: float, values: Iterable[float]) -> float:
    """Return the error up to which a problem without a declared tolerance counts as solved.

    It is 1e-8, or less if `values`, taken at random points, lie near the optimum, or more if the
    optimum is large or rounded. Large values never widen it: they may be a penalty or an overflow.
    """
    errors = [error for value in values if 0 < (error := value - optimum) < math.inf]
    typical = min(statistics.median_low(errors), 1) if errors else 1
    return max(
        10.0 ** (math.ceil(math.log10(typical)) - _DECADES_BELOW_TYPICAL),
        _OF_OPTIMUM * abs(optimum),
        min(rounding_of(optimum), _MOST_FOR_ROUNDING * abs(optimum)),
    )


def rounding_of(optimum: float) -> float:
    """Return one unit of the last decimal of an optimum such as -1.0316; 0 for 7 or 0.25."""
    _, digits, exponent = Decimal(repr(optimum)).normalize().as_tuple()
    is_rounded = int(exponent) < 0 and len(digits) >= _FEWEST_ROUNDED_DIGITS
    return 10.0 ** int(exponent) if is_rounded else 0
