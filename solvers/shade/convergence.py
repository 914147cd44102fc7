"""Tests that tell a population to restart."""

from ..core.arrays import Floats
from ..core.compiled_box import bounding_box
from ..core.jit import jit

# Compiled searches report these as numbers. 0 is no reason.
VALUES_CONVERGED, LOCATIONS_CONVERGED, STAGNATION = 1, 2, 3
REASONS = {
    VALUES_CONVERGED: "values converged",
    LOCATIONS_CONVERGED: "locations converged",
    STAGNATION: "stagnation",
}


@jit
def has_collapsed(points: Floats, absolute: float, relative: float) -> bool:
    """Whether some column's range is below `absolute + relative` × its largest magnitude."""
    lower, upper = bounding_box(points)
    collapsed = False
    for j in range(len(lower)):
        magnitude = max(abs(lower[j]), abs(upper[j]))
        collapsed |= upper[j] - lower[j] < absolute + relative * magnitude
    return collapsed
