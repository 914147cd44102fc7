"""A C library that calls back: `bbobkit run examples/c_callbacks.py:crs`. It needs nlopt."""

import nlopt


def crs(f, lower, upper, budget, rng):
    nlopt.srand(int(rng.integers(2**31)))
    optimiser = nlopt.opt(nlopt.GN_CRS2_LM, len(lower))
    optimiser.set_min_objective(lambda x, gradient: f(x))
    optimiser.set_lower_bounds(lower)
    optimiser.set_upper_bounds(upper)
    optimiser.set_xtol_abs(1e-11)  # Return once converged, to be restarted.
    optimiser.optimize(rng.uniform(lower, upper))
