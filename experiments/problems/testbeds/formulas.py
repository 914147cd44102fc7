"""Classic scalable test functions that several test beds share.

Each takes a float64 vector of any length and has the minimum 0: at the origin, or for
Rosenbrock's function at (1, ..., 1). Shifts, rotations and domains belong to the test beds.
"""

import math

from ....solvers.core.arrays import Floats
from ....solvers.core.jit import jit


@jit
def sphere(z: Floats) -> float:
    total = 0.0
    for value in z:
        total += value * value
    return total


@jit
def sum_squares(z: Floats) -> float:
    """Evaluate the axis-parallel ellipsoid, with weights 1, ..., n."""
    total = 0.0
    for i in range(z.size):
        total += (i + 1) * z[i] * z[i]
    return total


@jit
def rosenbrock(z: Floats) -> float:
    total = 0.0
    for i in range(z.size - 1):
        total += 100.0 * (z[i] * z[i] - z[i + 1]) ** 2 + (z[i] - 1.0) ** 2
    return total


@jit
def rastrigin(z: Floats) -> float:
    total = 0.0
    for value in z:
        total += value * value + 10.0 * (1.0 - math.cos(2.0 * math.pi * value))
    return total


@jit
def griewank(z: Floats) -> float:
    product = 1.0
    for i in range(z.size):
        product *= math.cos(z[i] / math.sqrt(i + 1.0))
    return sphere(z) / 4000.0 + (1.0 - product)


@jit
def ackley(z: Floats) -> float:
    cosines = 0.0
    for value in z:
        cosines += math.cos(2.0 * math.pi * value)
    radius = math.sqrt(sphere(z) / z.size)
    # expm1 takes in the constants 20 and e, so that the minimum is exactly 0.
    return 0.0 - 20.0 * math.expm1(-0.2 * radius) - math.e * math.expm1(cosines / z.size - 1.0)


@jit
def bohachevsky(z: Floats) -> float:
    total = 0.0
    for i in range(z.size - 1):
        total += z[i] * z[i] + 2.0 * z[i + 1] * z[i + 1]
        total += 0.3 * (1.0 - math.cos(3.0 * math.pi * z[i]))
        total += 0.4 * (1.0 - math.cos(4.0 * math.pi * z[i + 1]))
    return total
