"""A SciPy-style front end."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .core.arrays import Floats
from .core.base import as_value
from .core.driver import drive
from .core.errors import InputError
from .core.registry import make_solver


def minimize(
    f: Callable[[Floats], float],
    bounds: Any,
    method: object = "shade-lm",
    *,
    budget: int,
    seed: int | None = None,
    **options: object,
) -> Any:
    """Minimise `f` with exactly `budget` evaluations; return a `scipy.optimize.OptimizeResult`.

    `bounds` is a (lower, upper) pair per variable, or a `scipy.optimize.Bounds`.
    `method` and `options` are as in `make_solver`.
    """
    # SciPy's optimisers take long to import, and a worker does not need them.
    from scipy.optimize import Bounds, OptimizeResult

    if isinstance(bounds, Bounds):
        lower, upper = bounds.lb, bounds.ub
    else:
        try:
            lower, upper = np.transpose([(low, high) for low, high in bounds])
        except (TypeError, ValueError):
            raise InputError("bounds must be one (lower, upper) pair per variable") from None
    solver = make_solver(method, lower, upper, budget, seed, **options)
    drive(solver, lambda x: as_value(f(x.copy())))
    success = solver.best_f < math.inf
    return OptimizeResult(
        x=solver.best_x,
        fun=solver.best_f,
        nfev=solver.evaluations,
        restarts=solver.restarts,
        success=success,
        message="The budget is spent." if success else "Every value was NaN or inf.",
    )
