"""The first 2·D + 4 evaluations: a star of points around x0 or the unit cube's centre.

As in SHADE-LM's start, the optimum of a linear and of a separable model is tried as soon as the
points determine it. The star also tells whether the variables' effects simply add up.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..core.base import Steps
from ..local.solution import Solution, best_of, ranked
from .tolerances import rounding_error

_SHORTEST_ARM, _LONGEST_ARM = 0.1, 0.2
_ADDITIVITY = 1e-9  # the share of the effects that may stay unexplained


@dataclass(frozen=True)
class Opening:
    best: Solution
    # The median of its size along the axes.
    curvature: float = 1.0
    is_separable: bool = False


def open_with_star(
    dimension: int, rng: np.random.Generator, start: Solution | None = None
) -> Steps[Opening]:
    arms = rng.uniform(_SHORTEST_ARM, _LONGEST_ARM, dimension) * rng.choice([-1, 1], dimension)
    centre, found = np.full(dimension, 0.5), []
    if start:
        # Near the boundary, the star moves inwards until its arms fit.
        centre, found = np.clip(start.point, np.abs(arms), 1 - np.abs(arms)), [start]
    middle = start.value if start and (centre == start.point).all() else (yield centre)
    ahead_points, behind_points = centre + np.diag(arms), centre - np.diag(arms)
    ahead = yield ahead_points
    corner = np.where((ahead < middle) == (arms > 0), 1.0, 0.0)
    found += [Solution(centre, middle), Solution(corner, (yield corner))]
    behind = yield behind_points
    found += map(Solution, [*ahead_points, *behind_points], [*ahead.tolist(), *behind.tolist()])

    with np.errstate(all="ignore"):
        slopes = (ahead - behind) / (2 * arms)
        curvatures = ((ahead - middle) + (behind - middle)) / arms**2
        steps = np.where(curvatures > 0, -slopes / curvatures, -np.sign(slopes) * np.abs(arms))
        effects = np.minimum(ahead, behind) - middle
        size, total = float(np.abs(effects).sum()), float(effects.sum())
        curvature = float(np.median(np.abs(curvatures)))
    vertex = np.clip(centre + np.nan_to_num(steps), 0, 1)
    found.append((yield from best_of(vertex[None])))

    # Every variable takes its better arm at once.
    combined = centre + np.where(ahead < behind, arms, -arms)
    value = yield combined
    found.append(Solution(combined, value))
    slack = _ADDITIVITY * size + 4 * dimension * rounding_error(middle, value)
    is_separable = 0 < size < math.inf and abs(value - middle - total) <= slack < math.inf
    return Opening(ranked(found)[0], curvature if 1e-100 < curvature < 1e100 else 1.0, is_separable)
