"""The functions of the SOCO test bed that no other test bed uses. Each is 0 at the origin.

F. Herrera, M. Lozano and D. Molina, "Test suite for the special issue of Soft Computing on
scalability of evolutionary algorithms and other metaheuristics for large scale continuous
optimization problems", University of Granada, 2010.
"""

import math

from ....solvers.core.arrays import Floats
from ....solvers.core.jit import jit
from .formulas import rosenbrock

_SAFE_PRODUCT = 1e100
_LAST_EXACT_EXPONENT = 1000


@jit
def centred_rosenbrock(z: Floats) -> float:
    return rosenbrock(z + 1.0)


@jit
def schwefel_2_21(z: Floats) -> float:
    largest = 0.0
    for value in z:
        largest = max(largest, abs(value))
    return largest


@jit
def schwefel_2_22(z: Floats) -> float:
    """Evaluate Schwefel's problem 2.22. Past a double's range, keep only the values' order.

    The official code has long doubles, which do not overflow.
    """
    total, product, exponent = 0.0, 1.0, 0
    for value in z:
        total += abs(value)
        product *= abs(value)
        if not 1 / _SAFE_PRODUCT < product < _SAFE_PRODUCT:
            product, shift = math.frexp(product)
            exponent += shift
    excess = math.log2(product) + exponent - _LAST_EXACT_EXPONENT if product else 0.0
    if excess > 0:
        return math.ldexp(1 + excess, _LAST_EXACT_EXPONENT)
    return total + math.ldexp(product, exponent)


@jit
def schwefel_1_2(z: Floats) -> float:
    total, partial = 0.0, 0.0
    for value in z:
        partial += value
        total += partial * partial
    return total


@jit
def _schaffer_pair(a: float, b: float) -> float:
    square = a * a + b * b
    return math.sqrt(math.sqrt(square)) * (math.sin(50.0 * square**0.1) ** 2 + 1.0)


@jit
def schaffer(z: Floats) -> float:
    total = 0.0
    for i in range(z.size - 1):
        total += _schaffer_pair(z[i], z[i + 1])
    return total


@jit
def extended_f10(z: Floats) -> float:
    """Evaluate Schaffer's function with one more term, for the last and the first variable."""
    return schaffer(z) + _schaffer_pair(z[-1], z[0])
