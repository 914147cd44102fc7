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
from ..core.box import Box
from ..core.jit import jit
from ..routines.callback_adapter import Objective, steps_of

Method = Literal["L-BFGS-B", "SLSQP"]

_RELATIVE_STEP = 2.0**-26  # the root of the machine epsilon
_WIDEST_STEP = 1e-4  # of a variable's range
# SciPy's defaults stop far above an error of 1e-8, L-BFGS-B's the sooner the larger f's offset is.
_TOLERANCE = 1e-15
_UNLIMITED = 2**31 - 1


def descend(
    method: Method,
    box: Box,
    start: Floats,
    value: float,
    allowance: int,
    units: Floats | None = None,
    value_unit: float = 1.0,
) -> Steps[tuple[Floats, float]]:
    """Return the best point and value within `allowance` evaluations from an evaluated start.

    SciPy sees the variables in `units`, and the values in `value_unit`.
    """
    return steps_of(
        lambda f: _Descent(f, box, start, value, allowance, units, value_unit).run(method)
    )


class _Finished(Exception):
    """Leaves SciPy's loop, whose own limits count only between iterations."""


class _Descent:
    """The objective and gradient that SciPy sees."""

    def __init__(
        self,
        f: Objective,
        box: Box,
        start: Floats,
        value: float,
        allowance: int,
        units: Floats | None,
        value_unit: float,
    ) -> None:
        self._f, self._box, self._left = f, box, allowance
        self._is_rescaled, self._value_unit = units is not None, value_unit
        self._units = np.ones(len(start)) if units is None else units
        self._point, self._value = self._best = start.copy(), value
        # Stands in for inf: above every iterate, so that the line search backs off.
        self._penalty = value / value_unit + abs(value / value_unit) + 1

    def run(self, method: Method) -> tuple[Floats, float]:
        options = {"ftol": _TOLERANCE, "maxiter": _UNLIMITED}
        if method == "L-BFGS-B":
            options |= {"gtol": 0, "maxfun": _UNLIMITED}
        if math.isfinite(self._value):
            # NumPy's error state belongs to this greenlet: the caller's objective keeps its own.
            with contextlib.suppress(_Finished), np.errstate(all="ignore"):
                minimize(
                    self._value_at,
                    self._point / self._units,
                    method=method,
                    jac=self._gradient_at,
                    bounds=Bounds(self._box.lower / self._units, self._box.upper / self._units),
                    options=options,
                )
        return self._best

    def _value_at(self, x: Floats) -> float:
        point = self._box.clip(x * self._units)
        if (point != self._point).any():
            if self._left < 1 or np.isnan(point).any():
                raise _Finished
            self._left -= 1
            self._point, self._value = point, self._f(point)
            self._consider(point, self._value)
        return self._value / self._value_unit if math.isfinite(self._value) else self._penalty

    def _gradient_at(self, x: Floats) -> Floats:
        self._value_at(x)
        if not math.isfinite(self._value):
            return np.zeros_like(x)
        if self._left < len(x):
            raise _Finished
        self._left -= len(x)
        probes = self._probes()
        values = np.asarray(self._f(probes))
        lowest = values.argmin()
        self._consider(probes[lowest], float(values[lowest]))
        rises = (values - self._value) / self._value_unit
        slopes = rises / ((probes.diagonal() - self._point) / self._units)
        return np.where(np.isfinite(slopes), slopes, 0.0)

    def _probes(self) -> Floats:
        point, box = self._point, self._box
        if not self._is_rescaled:
            return forward_probes(point, box.lower, box.upper)
        # Far from the origin, the next float may be further away than the usual step.
        steps = np.maximum(_RELATIVE_STEP * self._units, np.spacing(np.abs(point)))
        return box.clip(point + np.diag(np.where(point + steps <= box.upper, steps, -steps)))

    def _consider(self, point: Floats, value: float) -> None:
        if value < self._best[1]:
            self._best = point.copy(), value
        if value == -math.inf:
            raise _Finished


@jit
def forward_probes(point: Floats, lower: Floats, upper: Floats) -> Floats:
    """Row j moves variable j a small step up, or down at the upper bound."""
    probes = np.empty((len(point), len(point)))
    for j, x in enumerate(point):
        step = min(_RELATIVE_STEP * max(1.0, abs(x)), _WIDEST_STEP * (upper[j] - lower[j]))
        for k in range(len(point)):
            probes[j, k] = point[k]
        probes[j, j] = x + step if x + step <= upper[j] else x - step
    return probes
