"""Least-squares fits with wide, badly scaled boxes, overflow, and optima on the boundary.

The data are the model's own values at the true parameters, so each optimum is 0. The value is the
sum of squared residuals, in percent of that of the data.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from bbobkit.experiments import Problem

Model = Callable[..., np.ndarray]
_TIMES = np.linspace(0, 1, 25)


def _fit(model: Model, *parameters: tuple[float, float, float]) -> Problem:
    """Each parameter as (lower bound, true value, upper bound)."""
    data = model(*(true for _, true, _ in parameters))
    scale = 100 / (data @ data)

    def misfit(x: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            residuals = model(*x.tolist()) - data
            return float(scale * (residuals @ residuals))

    return Problem(misfit, [(low, high) for low, _, high in parameters], model.__name__, optimum=0)


def _euler(
    change: Callable[..., tuple[float, float]], start: Sequence[float], step: float
) -> np.ndarray:
    """Two variables over 30 steps. As in a careless simulation, fast rates make it blow up."""
    (a, b), path = start, []
    for _ in range(30):
        da, db = change(a, b)
        a, b = a + step * da, b + step * db
        path += a, b
    return np.array(path)


def exponentials(a: float, k: float, b: float, m: float, c: float, n: float) -> np.ndarray:
    t = 5 * _TIMES**2
    return a * np.exp(-k * t) + b * np.exp(-m * t) + c * np.exp(-n * t)


def predators(growth: float, hunt: float, death: float, gain: float) -> np.ndarray:
    def change(prey: float, hunters: float) -> tuple[float, float]:
        return prey * (growth - hunt * hunters), hunters * (gain * prey - death)

    return _euler(change, (10, 5), 0.2)


def peaks(a: float, at: float, w: float, b: float, bt: float, v: float, floor: float) -> np.ndarray:
    x = 100 * _TIMES
    return floor + a * np.exp(-(((x - at) / w) ** 2)) + b * np.exp(-(((x - bt) / v) ** 2))


def arrhenius(factor: float, energy: float, order: float) -> np.ndarray:
    kelvin, concentration = 300 + 200 * _TIMES, 1 + np.arange(25) % 5
    return factor * np.exp(-energy / (8.314 * kelvin)) * concentration**order


def rational(a: float, b: float, c: float, d: float, e: float) -> np.ndarray:
    x = 6 * _TIMES - 3
    return (a + b * x + c * x * x) / (1 + d * x + e * x * x)


def dose_response(low: float, high: float, half: float, slope: float) -> np.ndarray:
    return low + (high - low) / (1 + (half / 10 ** (5 * _TIMES - 2)) ** slope)


def ringing(size: float, damping: float, rate: float, phase: float, offset: float) -> np.ndarray:
    t = 4 * _TIMES**1.3
    return offset + size * np.exp(-damping * t) * np.cos(rate * t + phase)


def thermistor(a: float, b: float, c: float) -> np.ndarray:
    return a * np.exp(b / (20 + 100 * _TIMES + c))


def oral_dose(dose: float, uptake: float, clearance: float, lag: float, rest: float) -> np.ndarray:
    t = np.maximum(24 * _TIMES**2 - lag, 0)
    return rest + dose * (np.exp(-clearance * t) - np.exp(-uptake * t))


def growth(capacity: float, rate: float, turn: float, shape: float) -> np.ndarray:
    return capacity * (1 + shape * np.exp(-rate * (60 * _TIMES - turn))) ** (-1 / shape)


def epidemic(contact: float, recovery: float, first: float, waning: float) -> np.ndarray:
    def change(healthy: float, ill: float) -> tuple[float, float]:
        cases = contact * healthy * ill
        return waning * (1000 - healthy - ill) - cases, cases - recovery * ill

    return _euler(change, (1000 - first, first), 0.5)


def power_laws(a: float, p: float, b: float, q: float, c: float) -> np.ndarray:
    x = 1 + 19 * _TIMES
    return a * x**p + b * x**-q + c


tuning = [
    _fit(
        exponentials,
        (-100, 5, 100),
        (-50, 0.4, 50),
        (-100, 3, 100),
        (-50, 3, 50),
        (-100, 8, 100),
        (-50, 15, 50),
    ),
    _fit(predators, (0, 1.1, 30), (0, 0.4, 10), (0, 0.4, 30), (0, 0.1, 10)),
    _fit(
        peaks,
        (0, 40, 1e4),
        (-100, 30, 300),
        (0.1, 8, 100),
        (0, 25, 1e4),
        (-100, 58, 300),
        (0.1, 12, 100),
        (0, 0, 1e3),
    ),
    _fit(arrhenius, (0, 3e5, 1e10), (0, 4.5e4, 3e5), (-5, 1.5, 10)),
    _fit(
        rational,
        (-1e3, 12, 1e3),
        (-1e3, 7, 1e3),
        (-1e3, 3, 1e3),
        (-100, 0.5, 100),
        (-100, 0.4, 100),
    ),
    _fit(dose_response, (0, 0, 1e3), (0, 85, 1e4), (0, 4, 1e5), (0.1, 1.7, 50)),
]
problems = [
    _fit(ringing, (0, 6, 1e3), (-50, 0.7, 50), (0, 7, 50), (-math.pi, 1, math.pi), (-500, 2, 500)),
    _fit(thermistor, (0, 0.02, 10), (0, 3500, 1e5), (0, 273, 1e4)),
    _fit(oral_dose, (0, 12, 5e3), (-20, 1.4, 50), (-20, 0.15, 50), (0, 0.3, 10), (0, 0, 500)),
    _fit(growth, (0, 700, 1e6), (0, 0.2, 50), (-500, 25, 500), (0.01, 0.6, 30)),
    _fit(epidemic, (0, 0.002, 0.2), (0, 0.5, 10), (0, 3, 500), (0, 0, 5)),
    _fit(
        power_laws, (-100, 0.8, 100), (-20, 1.3, 20), (0, 30, 1e4), (-20, 1.5, 20), (-1e3, 4, 1e3)
    ),
]
