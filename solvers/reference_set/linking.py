"""Paths from an initiating solution towards two guiding ones.

Duarte, Martí and Gortazar, "Path relinking for large scale global optimization", 2010, §2.3.
Each method returns the best intermediate solution. `k` is the paper's.
"""

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.best import Solution
from ..core.box import Box
from ..local.solution import best_of, ranked


def straight_link(box: Box, a: Floats, x: Floats, y: Floats, k: int) -> Steps[Solution]:
    """Go 1/k, …, 1/2 of the way from a to x, then likewise from the best of these to y."""
    divisors = np.arange(k, 1, -1)[:, None]
    first = yield from best_of(box.clip(a + (x - a) / divisors))
    second = yield from best_of(box.clip(first.point + (y - first.point) / divisors))
    return ranked([first, second])[0]


def orthogonal_link(box: Box, a: Floats, x: Floats, y: Floats, k: int) -> Steps[Solution]:
    """Replace a's coordinates in k blocks, alternately with those of x and of y."""
    blocks = np.array_split(np.arange(box.dimension), min(k, box.dimension))
    path = np.tile(a, (len(blocks), 1))
    for step, block in enumerate(blocks):
        path[step:, block] = (y if step % 2 else x)[block]
    return (yield from best_of(path))
