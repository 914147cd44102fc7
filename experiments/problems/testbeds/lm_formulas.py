"""The functions of the LM test bed that no other test bed uses, in their standard forms.

M. Laguna and R. Martí, "Experimental testing of advanced scatter search designs for global
optimization of multimodal functions", Journal of Global Optimization 33, 2005.
"""

import math

import numpy as np

from ....solvers.core.arrays import Floats
from ....solvers.core.jit import jit
from .formulas import sphere

_HARTMANN_DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
_HARTMANN3_WIDTHS = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
_HARTMANN3_CENTRES = np.array(
    [
        [0.3689, 0.1170, 0.2673],
        [0.4699, 0.4387, 0.7470],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
    ]
)
_HARTMANN6_WIDTHS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
_HARTMANN6_CENTRES = np.array(
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
)
_SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
_SHEKEL_CENTRES = np.array(
    [
        [4, 4, 4, 4],
        [1, 1, 1, 1],
        [8, 8, 8, 8],
        [6, 6, 6, 6],
        [3, 7, 3, 7],
        [2, 9, 2, 9],
        [5, 5, 3, 3],
        [8, 1, 8, 1],
        [6, 2, 6, 2],
        [7, 3.6, 7, 3.6],
    ]
)
_POWER_SUMS = (8.0, 18.0, 44.0, 114.0)
# The largest value of x·sin √x in [0, 500]. The usual 418.9829 leaves a minimum above 0.
_SCHWEFEL_PEAK = 418.9828872724338


@jit
def branin(x: Floats) -> float:
    valley = x[1] - 5.1 / (4.0 * math.pi**2) * x[0] ** 2 + 5.0 / math.pi * x[0] - 6.0
    return float(valley**2 + 10.0 * (1.0 - 1.0 / (8.0 * math.pi)) * math.cos(x[0]) + 10.0)


@jit
def easom(x: Floats) -> float:
    return -math.cos(x[0]) * math.cos(x[1]) * math.exp(-sphere(x - math.pi))


@jit
def goldstein_price(x: Floats) -> float:
    a, b = x[0], x[1]
    first = 19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b
    second = 18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b
    return float((1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second))


@jit
def shubert(x: Floats) -> float:
    product = 1.0
    for value in x:
        total = 0.0
        for j in range(1, 6):
            total += j * math.cos((j + 1) * value + j)
        product *= total
    return product


@jit
def beale(x: Floats) -> float:
    total = 0.0
    for power, target in enumerate((1.5, 2.25, 2.625)):
        total += (target - x[0] + x[0] * x[1] ** (power + 1)) ** 2
    return total


@jit
def booth(x: Floats) -> float:
    return float((x[0] + 2 * x[1] - 7) ** 2 + (2 * x[0] + x[1] - 5) ** 2)


@jit
def matyas(x: Floats) -> float:
    return float(0.26 * sphere(x) - 0.48 * x[0] * x[1])


@jit
def six_hump_camel(x: Floats) -> float:
    a, b = x[0], x[1]
    return float(4 * a**2 - 2.1 * a**4 + a**6 / 3 + a * b - 4 * b**2 + 4 * b**4)


@jit
def schwefel(x: Floats) -> float:
    total = 0.0
    for value in x:
        total += _SCHWEFEL_PEAK - value * math.sin(math.sqrt(abs(value)))
    return total


@jit
def zakharov(x: Floats) -> float:
    weighted = 0.0
    for i in range(x.size):
        weighted += 0.5 * (i + 1) * x[i]
    return sphere(x) + weighted**2 + weighted**4


@jit
def _hartmann(x: Floats, widths: Floats, centres: Floats) -> float:
    total = 0.0
    for i in range(4):
        total -= _HARTMANN_DEPTHS[i] * math.exp(-np.sum(widths[i] * (x - centres[i]) ** 2))
    return total


@jit
def hartmann3(x: Floats) -> float:
    return _hartmann(x, _HARTMANN3_WIDTHS, _HARTMANN3_CENTRES)


@jit
def hartmann6(x: Floats) -> float:
    return _hartmann(x, _HARTMANN6_WIDTHS, _HARTMANN6_CENTRES)


@jit
def colville(x: Floats) -> float:
    a, b, c, d = x[0], x[1], x[2], x[3]
    valleys = 100 * (a * a - b) ** 2 + (a - 1) ** 2 + 90 * (c * c - d) ** 2 + (c - 1) ** 2
    return float(valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1))


@jit
def shekel(x: Floats, wells: int) -> float:
    total = 0.0
    for i in range(wells):
        total -= 1.0 / (sphere(x - _SHEKEL_CENTRES[i]) + _SHEKEL_WIDTHS[i])
    return total


@jit
def perm(x: Floats, beta: float) -> float:
    total = 0.0
    for k in range(1, x.size + 1):
        inner = 0.0
        for i in range(1, x.size + 1):
            inner += (i**k + beta) * ((x[i - 1] / i) ** k - 1.0)
        total += inner * inner
    return total


@jit
def perm0(x: Floats, beta: float) -> float:
    total = 0.0
    for k in range(1, x.size + 1):
        inner = 0.0
        for i in range(1, x.size + 1):
            inner += (i + beta) * (x[i - 1] ** k - (1.0 / i) ** k)
        total += inner * inner
    return total


@jit
def power_sum(x: Floats) -> float:
    total = 0.0
    for power, target in enumerate(_POWER_SUMS):
        total += (np.sum(x ** (power + 1)) - target) ** 2
    return total


@jit
def trid(x: Floats) -> float:
    return sphere(x - 1.0) - float(np.sum(x[1:] * x[:-1]))


@jit
def powell(x: Floats) -> float:
    total = 0.0
    for i in range(0, x.size, 4):
        a, b, c, d = x[i], x[i + 1], x[i + 2], x[i + 3]
        total += (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4
    return total


@jit
def dixon_price(x: Floats) -> float:
    total = float(x[0] - 1.0) ** 2
    for i in range(1, x.size):
        total += (i + 1) * (2.0 * x[i] ** 2 - x[i - 1]) ** 2
    return total


@jit
def levy(x: Floats) -> float:
    w = 1.0 + (x - 1.0) / 4.0
    total = math.sin(math.pi * w[0]) ** 2
    for value in w[:-1]:
        total += (value - 1.0) ** 2 * (1.0 + 10.0 * math.sin(math.pi * value + 1.0) ** 2)
    return total + float(w[-1] - 1.0) ** 2 * (1.0 + math.sin(2.0 * math.pi * w[-1]) ** 2)
