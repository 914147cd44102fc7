"""MTS-LS1, a search along one variable at a time, in the form that SHADE-ILS uses.

Tseng and Chen, "Multiple trajectory search for large scale global optimization", CEC 2008.
"""

import numpy as np

from ..core.arrays import Floats
from ..core.base import Steps
from ..core.box import Box

_SMALLEST_STEP = 1e-15  # of the range, where that is below 1


class MtsLs1:
    """The search, which keeps each variable's step from one call of `improve` to the next."""

    def __init__(self, box: Box, rng: np.random.Generator, initial_step: float) -> None:
        self._rng = rng
        # Lists, because single elements of an array are slow to read.
        self._lower: list[float] = box.lower.tolist()
        self._upper: list[float] = box.upper.tolist()
        self._initial: list[float] = (initial_step * box.width).tolist()
        self._smallest: list[float] = (_SMALLEST_STEP * np.minimum(box.width, 1)).tolist()
        self.reset()

    def reset(self) -> None:
        self.steps = self._initial.copy()

    def improve(self, start: Floats, value: float, allowance: int) -> Steps[tuple[Floats, float]]:
        """Try each variable once in random order, then in the order of their last gains."""
        point, size = start.copy(), len(start)
        gains = np.zeros(size)
        order = self._rng.permutation(size)
        tries = position = 0
        while allowance > 0:
            j = int(order[position])
            gain, value, spent = yield from self._try(point, value, j, allowance)
            # A try that cannot move counts too, so that the loop ends in any box.
            allowance -= max(spent, 1)
            gains[j] = gain
            tries += 1
            following = (position + 1) % size
            if tries <= size or not gain:
                position = following
            if tries == size or (tries > size and 0 < gain < gains[order[following]]):
                order = (-gains).argsort(kind="stable")
        return point, value

    def _try(
        self, point: Floats, value: float, j: int, allowance: int
    ) -> Steps[tuple[float, float, int]]:
        """Move variable j in place if that helps. Return the gain, the value and the cost."""
        origin, step, spent = point.item(j), self.steps[j], 0
        for x in (max(origin - step, self._lower[j]), min(origin + step / 2, self._upper[j])):
            if x == origin or spent == allowance:
                continue
            point[j] = x
            trial = yield point
            spent += 1
            if trial < value:
                return value - trial, trial, spent
            if trial == value:
                break
        point[j] = origin
        self.steps[j] = step / 2 if spent and step / 2 >= self._smallest[j] else self._initial[j]
        return 0.0, value, spent
