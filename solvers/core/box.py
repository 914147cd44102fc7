"""The box that a search runs in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import InputError
from .jit import jit

# Solvers square distances, which must stay finite.
LARGEST_BOUND = 1e100


@dataclass(frozen=True, eq=False)
class Box:
    """Lower and upper bounds, one pair per variable."""

    lower: Floats
    upper: Floats

    @cached_property
    def dimension(self) -> int:
        return len(self.lower)

    @cached_property
    def width(self) -> Floats:
        return self.upper - self.lower

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """`count` uniform points, one per row."""
        return self.from_unit(rng.random((count, self.dimension)))

    def from_unit(self, points: Floats) -> Floats:
        """Map points of the unit cube into the box."""
        return self.clip(self.lower + points * self.width)

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.lower), self.upper)


def checked_box(lower: ArrayLike, upper: ArrayLike) -> Box:
    """A box of its own from a caller's bounds."""
    try:
        low, high = np.array(lower, dtype=float), np.array(upper, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must be numbers: {error}") from None
    if low.ndim != 1 or low.shape != high.shape or not low.size:
        raise InputError(
            "lower and upper bounds must be sequences of one length, at least 1; "
            f"their shapes are {low.shape} and {high.shape}"
        )
    for broken, rule in (
        (~(np.isfinite(low) & np.isfinite(high)), "must be finite"),
        (np.maximum(-low, high) > LARGEST_BOUND, f"must lie within ±{LARGEST_BOUND:g}"),
        (low > high, "are reversed"),
    ):
        if broken.any():
            i = int(broken.argmax())
            raise InputError(f"bounds {rule}: variable {i} has [{low[i]:g}, {high[i]:g}]")
    return Box(low, high)


@jit
def point_is_inside(point: Floats, lower: Floats, upper: Floats) -> bool:
    """False also for NaN and for a wrong length."""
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
    """`Box.from_unit` into `points`, at a fraction of the cost. Both arrays are contiguous."""
    dimension = bounds.shape[1]
    source, target = unit.reshape(-1, dimension), points.reshape(-1, dimension)
    for i in range(len(source)):
        for j in range(dimension):
            lower, upper = bounds[0, j], bounds[1, j]
            target[i, j] = min(max(lower + source[i, j] * (upper - lower), lower), upper)
