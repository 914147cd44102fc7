"""An ask/tell library: `bbobkit run examples/ask_tell.py:cma_es`. It needs the package cmaes."""

import numpy as np
from cmaes import CMA


def cma_es(f, lower, upper, budget, rng):
    optimiser = CMA(
        mean=rng.uniform(lower, upper),
        sigma=0.2 * min(upper - lower),
        bounds=np.column_stack([lower, upper]),
        seed=int(rng.integers(2**31)),
    )
    while not optimiser.should_stop():
        points = [optimiser.ask() for _ in range(optimiser.population_size)]
        optimiser.tell([(x, f(x)) for x in points])
