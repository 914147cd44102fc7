"""Two solvers of the package minionpy, with their defaults. Both plan by their budget."""

from collections.abc import Callable

import minionpy
import numpy as np


def _solver(algorithm: str) -> Callable[..., None]:
    def search(f, lower, upper, budget, rng):  # type: ignore[no-untyped-def]
        # Their arithmetic needs finite values.
        def values(points: list[list[float]]) -> list[float]:
            return np.minimum(f(np.array(points)), 1e100).tolist()

        bounds = list(zip(lower, upper, strict=True))
        seed = int(rng.integers(2**31))
        minionpy.Minimizer(values, bounds, algo=algorithm, maxevals=budget, seed=seed).optimize()

    return search


arrde, rcmaes = _solver("ARRDE"), _solver("RCMAES")
