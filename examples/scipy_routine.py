"""A SciPy routine: `bbobkit run examples/scipy_routine.py:annealing`."""

from scipy.optimize import Bounds, dual_annealing


def annealing(f, lower, upper, budget, rng):
    dual_annealing(f, Bounds(lower, upper), maxfun=budget, rng=rng)
