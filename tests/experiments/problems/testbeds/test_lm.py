import math

import numpy as np
import pytest
from scipy.optimize import minimize

from bbobkit.experiments.problems.testbeds.lm import BED, FUNCTIONS

NUMBERS = {entry.name: number for number, entry in FUNCTIONS.items()}
# From the literature, by name or by family. All other functions have theirs at the origin.
MINIMISERS = {
    "Branin": [math.pi, 2.275],
    "Easom": math.pi,
    "Goldstein-Price": [0, -1],
    "Shubert": [-7.0835, 4.8580],
    "Beale": [3, 0.5],
    "Booth": [1, 3],
    "Six-hump camel": [0.0898, -0.7126],
    "Schwefel": 420.9687,
    "Rosenbrock": 1,
    "Hartmann(3,4)": [0.114614, 0.555649, 0.852547],
    "Hartmann(6,4)": [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573],
    "Colville": 1,
    "Shekel": 4,
    "Perm": [1, 2, 3, 4],
    "Perm0": [1, 1 / 2, 1 / 3, 1 / 4],
    "Powersum": [1, 2, 2, 3],
    "Trid(6)": [i * (7 - i) for i in range(1, 7)],
    "Trid(10)": [i * (11 - i) for i in range(1, 11)],
    "Dixon-Price": [2 ** (2 / 2**i - 1) for i in range(1, 26)],
    "Levy": 1,
}


def build(name):
    number = NUMBERS[name]
    return BED.build(number, FUNCTIONS[number].dimension, 1)


def test_there_are_40_functions_in_2_to_30_variables():
    assert list(BED.dimensions) == list(range(1, 41))
    assert (len(NUMBERS), BED.dimensions[1], BED.dimensions[40]) == (40, (2,), (30,))


@pytest.mark.parametrize("name", NUMBERS)
def test_the_optimum_is_the_minimum_at_the_known_minimiser(name):
    problem = build(name)
    start = np.zeros_like(problem.lower) + MINIMISERS.get(
        name, MINIMISERS.get(name.split("(")[0], 0)
    )
    assert np.all((problem.lower <= start) & (start <= problem.upper))
    assert problem.objective(start) == pytest.approx(problem.optimum, abs=2e-4)
    polished = minimize(problem.objective, start, method="Powell", tol=1e-13)
    assert polished.fun == pytest.approx(problem.optimum, abs=1e-10)
    samples = np.random.default_rng(1).uniform(problem.lower, problem.upper, (200, len(start)))
    assert min(map(problem.objective, samples)) > problem.optimum


@pytest.mark.parametrize(
    ("name", "point", "value"),
    [
        ("B2", 1, 3.6),
        ("Goldstein-Price", [1.8, 0.2], 84),
        ("Beale", 1, 1.5**2 + 2.25**2 + 2.625**2),
        ("Booth", 0, 74),
        ("Matyas", [1, 2], 0.34),
        ("Zakharov(2)", [2, 1], 5 + 4 + 16),
        ("Colville", [2, 0, 3, 0], 1600 + 1 + 7290 + 4 + 20.2 + 19.8),
        ("Perm(4,0.5)", 0, 12**2 + 32**2 + 102**2 + 356**2),
        ("Perm0(4,10)", [0, 1 / 2, 1 / 3, 1 / 4], 4 * 11**2),
        ("Powersum(8,18,44,114)", 1, 4**2 + 14**2 + 40**2 + 110**2),
        ("Sum Squares(10)", 2, 220),
        ("Powell(24)", [3, -1, 0, 1] * 6, 6 * 215),
        ("Dixon-Price(25)", 1, sum(range(2, 26))),
        ("Levy(30)", 5, 29 * (1 + 10 * math.sin(1) ** 2) + 1),
    ],
)
def test_a_value_away_from_the_optimum(name, point, value):
    problem = build(name)
    assert problem.objective(np.zeros_like(problem.lower) + point) == pytest.approx(value)
