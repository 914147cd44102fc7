"""Tests that tell a population to restart."""

import enum
from typing import NamedTuple

from ..core.arrays import Floats
from ..core.compiled_box import bounding_box
from ..core.jit import jit


class Reason(enum.IntEnum):
    """A reason to restart, as the status that a compiled search yields. 0 is `EVALUATE`."""

    VALUES_CONVERGED = 1
    LOCATIONS_CONVERGED = 2
    STAGNATION = 3

    @property
    def text(self) -> str:
        return self.name.lower().replace("_", " ")


class RestartRules(NamedTuple):
    """The options of these names, and the evaluations without improvement that end a search."""

    value_tolerance: float
    location_tolerance: float
    patience: float


@jit
def has_collapsed(points: Floats, absolute: float, relative: float) -> bool:
    """Return whether a column's range is below `absolute + relative` × its largest magnitude."""
    lower, upper = bounding_box(points)
    collapsed = False
    for j in range(len(lower)):
        magnitude = max(abs(lower[j]), abs(upper[j]))
        collapsed |= upper[j] - lower[j] < absolute + relative * magnitude
    return collapsed
