"""Arithmetic on boxes that is done for every point, and therefore compiled."""

import numpy as np

from .arrays import Floats
from .jit import jit


@jit
def point_is_inside(point: Floats, lower: Floats, upper: Floats) -> bool:
    """Return whether the point is within the bounds. One with NaN or a wrong length is not."""
    if len(point) != len(lower):
        return False
    inside = True
    for j in range(len(point)):
        inside &= (lower[j] <= point[j]) & (point[j] <= upper[j])
    return inside


@jit
def batch_is_inside(points: Floats, lower: Floats, upper: Floats) -> bool:
    inside = len(points) > 0
    for point in points:
        inside &= point_is_inside(point, lower, upper)
    return inside


@jit
def fill_bounding_box(points: Floats, bounds: Floats) -> None:
    """Write the smallest and the largest entry of each column into the two rows of `bounds`."""
    lower, upper = bounds[0], bounds[1]
    lower[:], upper[:] = np.inf, -np.inf
    for i in range(len(points)):
        for j in range(len(lower)):
            lower[j] = min(lower[j], points[i, j])
            upper[j] = max(upper[j], points[i, j])


@jit
def bounding_box(points: Floats) -> tuple[Floats, Floats]:
    bounds = np.empty((2, points.shape[1]))
    fill_bounding_box(points, bounds)
    return bounds[0], bounds[1]


@jit
def place_in_bounds(unit: Floats, bounds: Floats, points: Floats) -> None:
    """Map `unit` from the unit cube into `points`, like `Box.from_unit` but much faster.

    The rows of `bounds` are the lower and the upper ones. The other arrays must be contiguous.
    """
    dimension = bounds.shape[1]
    source, target = unit.reshape(-1, dimension), points.reshape(-1, dimension)
    for i in range(len(source)):
        for j in range(dimension):
            lower, upper = bounds[0, j], bounds[1, j]
            target[i, j] = min(max(lower + source[i, j] * (upper - lower), lower), upper)
