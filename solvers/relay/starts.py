"""Where restarts begin, in the unit cube."""

import numpy as np

from ..core.arrays import Floats

_REACH = 0.35  # of a random start, from the centre
# The chances of a descent's start being close to the best point, or partly the best point.
_CLOSE_CHANCE, _PARTLY_CHANCE = 0.4, 0.35
_REDRAWN_SHARE = 0.3  # of the variables
_DECADES = 4  # that the scales of a close start span
_AT_FACE = 0.1  # a best point this near a bound is taken to lie on it


def random_start(dimension: int, rng: np.random.Generator) -> Floats:
    return 0.5 + rng.uniform(-_REACH, _REACH, dimension)


def descent_start(best: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return a start for BFGS, and for each variable the scale on which it was drawn."""
    dimension, kind = len(best), rng.random()
    point, scales = rng.random(dimension), np.ones(dimension)
    if kind < _CLOSE_CHANCE:
        # In a box that is far too wide, what matters may lie at any tiny distance from a bound.
        anchor = np.where(np.minimum(best, 1 - best) < _AT_FACE, best.round(), best)
        scales = 10 ** -rng.uniform(0, _DECADES, dimension)
        return anchor + (point - anchor) * scales, scales
    if kind < _CLOSE_CHANCE + _PARTLY_CHANCE:
        # This pays where variables interact in groups.
        redrawn = rng.random(dimension) < _REDRAWN_SHARE
        redrawn[rng.integers(dimension)] = True
        return np.where(redrawn, point, best), scales
    return random_start(dimension, rng), scales
