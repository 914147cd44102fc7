"""SciPy's L-BFGS-B and SLSQP as local searches, with gradients from forward differences.

The differences are taken here and not by SciPy, so that a gradient is one batch, stays inside a
box of any size, and survives infinite values.
"""

import contextlib
import math
from typing import Literal

import numpy as np
from scipy.optimize import Bounds, minimize

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Best, Solution
from ..core.box import Box
from ..core.jit import jit
from ..routines.callback_adapter import Objective, steps_of

Method = Literal["L-BFGS-B", "SLSQP"]

_RELATIVE_STEP = 2.0**-26  # the root of the machine epsilon
_WIDEST_STEP = 1e-4  # of a variable's range
# SciPy's defaults stop far above an error of 1e-8, L-BFGS-B's the sooner the larger f's offset is.
_TOLERANCE = 1e-15
_UNLIMITED = 2**31 - 1
_OPTIONS = {
    "L-BFGS-B": {"ftol": _TOLERANCE, "gtol": 0, "maxiter": _UNLIMITED, "maxfun": _UNLIMITED},
    "SLSQP": {"ftol": _TOLERANCE, "maxiter": _UNLIMITED},
}


def descend(
    method: Method,
    box: Box,
    start: Floats,
    value: float,
    allowance: int,
    units: Floats | None = None,
    value_unit: float = 1.0,
) -> Steps[Solution]:
    """Descend from `start`, whose `value` is known, and return the best solution that was met.

    The descent makes at most `allowance` evaluations. SciPy sees the variables divided by `units`,
    and the values divided by `value_unit`.
    """
    best, latest = Best(Solution(start.copy(), value)), Solution(start.copy(), value)
    scale = np.ones(len(start)) if units is None else units
    # SciPy gets this in place of inf. It is above every iterate, so the line search backs off.
    penalty = value / value_unit + abs(value / value_unit) + 1

    def spend(evaluations: int) -> None:
        nonlocal allowance
        allowance -= evaluations
        if allowance < 0:
            raise _Finished

    def offer(point: Floats, value: float) -> None:
        if best.offer(point, value) and value == -math.inf:
            raise _Finished

    def value_at(x: Floats, f: Objective) -> float:
        nonlocal latest
        point = box.clip(x * scale)
        if np.isnan(point).any():
            raise _Finished
        if (point != latest.point).any():
            spend(1)
            latest = Solution(point, f(point))
            offer(*latest)
        return latest.value / value_unit if math.isfinite(latest.value) else penalty

    def gradient_at(x: Floats, f: Objective) -> Floats:
        value_at(x, f)
        if not math.isfinite(latest.value):
            return np.zeros_like(x)
        spend(len(x))
        probes = _probes(latest.point, box, units)
        values = np.asarray(f(probes))
        lowest = values.argmin()
        offer(probes[lowest], float(values[lowest]))
        slopes = (values - latest.value) / value_unit / ((probes.diagonal() - latest.point) / scale)
        return np.where(np.isfinite(slopes), slopes, 0.0)

    def run(f: Objective) -> None:
        first, bounds = latest.point / scale, Bounds(box.lower / scale, box.upper / scale)
        options = _OPTIONS[method]
        # NumPy's error state belongs to this greenlet: the caller's objective keeps its own.
        with contextlib.suppress(_Finished), np.errstate(all="ignore"):
            minimize(value_at, first, (f,), method, gradient_at, bounds=bounds, options=options)

    if math.isfinite(value):
        yield from steps_of(run)
    return best.solution


class _Finished(Exception):
    """This leaves SciPy's loop, which tests its own limits only between iterations."""


def _probes(point: Floats, box: Box, units: Floats | None) -> Floats:
    """Return the points of a forward difference along each variable, one per row."""
    if units is None:
        return forward_probes(point, box.lower, box.upper)
    # Far from the origin, the next float may be further away than the usual step.
    steps = np.maximum(_RELATIVE_STEP * units, np.spacing(np.abs(point)))
    return box.clip(point + np.diag(np.where(point + steps <= box.upper, steps, -steps)))


@jit
def forward_probes(point: Floats, lower: Floats, upper: Floats) -> Floats:
    """Return points whose row j moves variable j a small step up, or down at the upper bound."""
    probes = np.empty((len(point), len(point)))
    for j, x in enumerate(point):
        step = min(_RELATIVE_STEP * max(1.0, abs(x)), _WIDEST_STEP * (upper[j] - lower[j]))
        for k in range(len(point)):
            probes[j, k] = point[k]
        probes[j, j] = x + step if x + step <= upper[j] else x - step
    return probes
