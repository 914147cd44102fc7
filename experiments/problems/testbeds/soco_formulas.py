"""The functions of the SOCO test bed that no other test bed uses. Each is 0 at the origin.

F. Herrera, M. Lozano and D. Molina, "Test suite for the special issue of Soft Computing on
scalability of evolutionary algorithms and other metaheuristics for large scale continuous
optimization problems", University of Granada, 2010.
"""

import math

from ....solvers.core.arrays import Floats
from ....solvers.core.jit import jit
from .formulas import rosenbrock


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
    total, product = 0.0, 1.0
    for value in z:
        if value == 0.0:
            product = 0.0  # in 1,000 variables it may have overflowed, and inf · 0 is NaN
        total += abs(value)
        product *= abs(value)
    return total + product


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
    """Schaffer's function closed into a ring."""
    return schaffer(z) + _schaffer_pair(z[-1], z[0])
