"""bbob in 10-D, with the flaws of real objectives. Each suite changes the error f − fopt."""

import functools
import math
from collections.abc import Callable

import cocoex
import numpy as np

from bbobkit.experiments import Problem

DIMENSION = 10
INSTANCES = (1, 2, 3, 4, 5, 91)

Error = Callable[[np.ndarray], float]
# Takes the error, the optimum and a generator. Gives the objective and its bounds.
Change = Callable[[Error, np.ndarray, np.random.Generator], tuple[Error, np.ndarray]]
_BOX = np.tile([-5.0, 5.0], (DIMENSION, 1))


def suite(change: Change, instances: tuple[int, ...] = INSTANCES) -> list[Problem]:
    problems = []
    for function in range(1, 25):
        for instance in instances:
            bare = cocoex.BareProblem("bbob", function, DIMENSION, instance)
            error = functools.partial(_error, bare, bare.best_value())
            rng = np.random.default_rng([function, instance])
            objective, bounds = change(error, bare.best_parameter(), rng)
            problems.append(Problem(objective, bounds, f"f{function} i{instance}", optimum=0))
    return problems


def _error(bare: Error, optimum: float, x: np.ndarray) -> float:
    return max(bare(x) - optimum, 0.0)


def of_value(change: Callable[[float], float]) -> Change:
    return lambda error, optimum, rng: (lambda x: change(error(x)), _BOX)


def with_noise(level: float) -> Change:
    # The global generator is seeded for each run.
    return of_value(lambda value: value * (1 + level * np.random.standard_normal()))  # noqa: NPY002


def half_undefined(
    error: Error, optimum: np.ndarray, rng: np.random.Generator
) -> tuple[Error, np.ndarray]:
    """NaN beyond a plane that passes the optimum at a distance of 1."""
    normal = rng.standard_normal(DIMENSION)
    normal /= np.linalg.norm(normal)
    limit = normal @ optimum + 1
    return lambda x: math.nan if normal @ x > limit else error(x), _BOX


def cut_at_optimum(
    error: Error, optimum: np.ndarray, rng: np.random.Generator
) -> tuple[Error, np.ndarray]:
    """In half of the variables, the nearer bound moves onto the optimum."""
    bounds = _BOX.copy()
    for variable in rng.permutation(DIMENSION)[: DIMENSION // 2]:
        bounds[variable, int(optimum[variable] > 0)] = optimum[variable]
    return error, bounds


CHANGES = {
    "unchanged": of_value(float),
    "float32": of_value(lambda value: float(np.float32(value))),
    "four_digits": of_value(lambda value: float(f"{value:.3e}")),
    "faint_noise": with_noise(1e-6),
    "strong_noise": with_noise(1e-2),
    "square_root": of_value(math.sqrt),
    "half_nan": half_undefined,
    "boundary": cut_at_optimum,
}


def __getattr__(name: str) -> list[Problem]:
    """Each change is a suite, as in `changed_bbob.py:float32`."""
    if name not in CHANGES:
        raise AttributeError(name)
    return suite(CHANGES[name])
