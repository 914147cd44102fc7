"""Gradients with respect to z, where x = point + S·z and a model has the curvature 1.

Along the columns of S, differences stay accurate however ill-conditioned the function is. SciPy's
BFGS takes them along the axes.
"""

import math

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Solution
from ..core.jit import jit
from .faces import inward_basis
from .tolerances import rounding_error

_PROBE_SHARE = 1e-4  # of the last gradient's length
# A step is at least so many times the square root of the rounding error or of the noise.
_ROUNDING_MARGIN, _NOISE_MARGIN, _CENTRAL_MARGIN = 10, 3, 10
_SHORTEST_PROBE, _LONGEST_PROBE, _LONGEST_IN_NOISE = 1e-14, 1e-4, 0.03  # in the cube
_LARGEST_SCALING = 10.0


def forward_differences(at: Solution, root: Floats, length: float, noise: float) -> Steps[Floats]:
    """Estimate the gradient from D points, with steps that suit the last gradient's `length`."""
    wanted = max(
        _PROBE_SHARE * length,
        _ROUNDING_MARGIN * math.sqrt(rounding_error(at.value)),
        _NOISE_MARGIN * math.sqrt(noise),
    )
    longest = _LONGEST_IN_NOISE if noise else _LONGEST_PROBE
    probes, steps, has_room = _probes(at.point, root, wanted, longest)
    if has_room:
        return _slopes((yield probes), at.value, steps)
    directions = inward_basis(at.point, root, steps)
    probes, steps, _ = _probes(at.point, root @ directions, wanted, longest)
    slopes = _slopes((yield probes), at.value, steps)
    if not np.isfinite(slopes).all():
        return slopes
    return np.asarray(np.linalg.lstsq(directions.T, slopes)[0], float)


def central_differences(
    at: Solution, root: Floats, noise: float
) -> Steps[tuple[Floats, Floats] | None]:
    """Estimate the gradient from wide central differences, for gains that are near the noise.

    Also return the factors that give each column of S the curvature 1 again, which the updates can
    no longer do. Return None near the cube's boundary, or if a value is infinite.
    """
    wanted = _CENTRAL_MARGIN * math.sqrt(noise)
    probes, steps, has_room = _probes(at.point, root, wanted, _LONGEST_IN_NOISE)
    if not has_room:
        return None
    ahead, behind = (yield np.concatenate([probes, 2 * at.point - probes])).reshape(2, -1)
    with np.errstate(all="ignore"):
        bends = np.maximum((ahead - at.value) + (behind - at.value), 4 * noise)
        scales = np.clip(steps / np.sqrt(bends), 1 / _LARGEST_SCALING, _LARGEST_SCALING)
        return ((ahead - behind) / (2 * steps), scales) if np.isfinite(bends).all() else None


@jit
def _probes(
    point: Floats, root: Floats, wanted: float, longest: float
) -> tuple[Floats, Floats, bool]:
    """Return a probe along each column of S, their steps, and whether both ways stay inside."""
    dimension, has_room = len(point), True
    probes, steps = np.empty((dimension, dimension)), np.empty(dimension)
    for j in range(dimension):
        size = np.abs(root[:, j]).max()
        steps[j] = min(max(wanted, _SHORTEST_PROBE / size), longest / size)
        for k in range(dimension):
            move = steps[j] * root[k, j]
            has_room &= abs(move) <= min(point[k], 1 - point[k])
            probes[j, k] = min(max(point[k] + move, 0.0), 1.0)
    return probes, steps, has_room


@jit
def _slopes(values: Floats, value: float, steps: Floats) -> Floats:
    slopes = np.zeros(len(values))
    for j in range(len(values)):
        if math.isfinite(values[j]) and values[j] != value:
            # Subtract the part that the model's curvature of 1 explains.
            slopes[j] = (values[j] - value) / steps[j] - steps[j] / 2
    return slopes
