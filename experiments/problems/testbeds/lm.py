"""The 40 functions of Laguna and Martí (2005), each in its one dimension.

They are numbered in the order of Table 1 of Duarte, Martí, Glover and Gortazar (2009).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....solvers.core.arrays import Floats
from . import formulas as classic
from . import lm_formulas as lm
from .base import Bed, BuiltProblem


class Function(NamedTuple):
    """A function of this test bed, with the bounds of every variable and its minimum value."""

    name: str
    formula: Callable[[Floats], float]
    dimension: int
    lower: float
    upper: float
    optimum: float = 0.0


def _scalable_five(n: int) -> list[Function]:
    """Return the five functions that the test bed has in both 10 and 20 variables."""
    return [
        Function(f"Rastrigin({n})", classic.rastrigin, n, -2.56, 5.12),
        Function(f"Griewank({n})", classic.griewank, n, -300, 600),
        Function(f"Sum Squares({n})", classic.sum_squares, n, -5, 10),
        Function(f"Rosenbrock({n})", classic.rosenbrock, n, -10, 10),
        Function(f"Zakharov({n})", lm.zakharov, n, -5, 10),
    ]


_IN_ORDER = [
    Function("Branin", lm.branin, 2, -5, 15, 5 / (4 * math.pi)),
    Function("B2", classic.bohachevsky, 2, -50, 100),
    Function("Easom", lm.easom, 2, -100, 100, -1),
    Function("Goldstein-Price", lm.goldstein_price, 2, -2, 2, 3),
    Function("Shubert", lm.shubert, 2, -10, 10, -186.730908831024),
    Function("Beale", lm.beale, 2, -4.5, 4.5),
    Function("Booth", lm.booth, 2, -10, 10),
    Function("Matyas", lm.matyas, 2, -5, 10),
    Function("Six-hump camel", lm.six_hump_camel, 2, -5, 5, -1.031628453489877),
    Function("Schwefel(2)", lm.schwefel, 2, -500, 500),
    Function("Rosenbrock(2)", classic.rosenbrock, 2, -10, 10),
    Function("Zakharov(2)", lm.zakharov, 2, -5, 10),
    Function("De Joung", classic.sphere, 3, -2.56, 5.12),
    Function("Hartmann(3,4)", lm.hartmann3, 3, 0, 1, -3.862782147820755),
    Function("Colville", lm.colville, 4, -10, 10),
    Function("Shekel(5)", lambda x: lm.shekel(x, 5), 4, 0, 10, -10.15319967905823),
    Function("Shekel(7)", lambda x: lm.shekel(x, 7), 4, 0, 10, -10.40294056681866),
    Function("Shekel(10)", lambda x: lm.shekel(x, 10), 4, 0, 10, -10.53640981669205),
    Function("Perm(4,0.5)", lambda x: lm.perm(x, 0.5), 4, -4, 4),
    Function("Perm0(4,10)", lambda x: lm.perm0(x, 10.0), 4, -4, 4),
    Function("Powersum(8,18,44,114)", lm.power_sum, 4, 0, 4),
    Function("Hartmann(6,4)", lm.hartmann6, 6, 0, 1, -3.322368011415515),
    Function("Schwefel(6)", lm.schwefel, 6, -500, 500),
    Function("Trid(6)", lm.trid, 6, -36, 36, -50),
    Function("Trid(10)", lm.trid, 10, -100, 100, -210),
    *_scalable_five(10),
    *_scalable_five(20),
    Function("Powell(24)", lm.powell, 24, -4, 5),
    Function("Dixon-Price(25)", lm.dixon_price, 25, -10, 10),
    Function("Levy(30)", lm.levy, 30, -10, 10),
    Function("Sphere(30)", classic.sphere, 30, -2.56, 5.12),
    Function("Ackley(30)", classic.ackley, 30, -15, 30),
]
FUNCTIONS = dict(enumerate(_IN_ORDER, start=1))


def _build(function: int, dimension: int, instance: int) -> BuiltProblem:
    entry, ones = FUNCTIONS[function], np.ones(dimension)
    return BuiltProblem(entry.formula, entry.lower * ones, entry.upper * ones, entry.optimum)


BED = Bed(
    {number: (entry.dimension,) for number, entry in FUNCTIONS.items()},
    _build,
    names={number: entry.name for number, entry in FUNCTIONS.items()},
)
