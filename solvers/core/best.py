"""An evaluated point, and the keeping of the best one so far."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import Floats


class Solution(NamedTuple):
    """A point with its value. The point is never changed in place."""

    point: Floats
    value: float


class Best:
    """The best `point` that was offered so far, and its `value`.

    Of equal values the first stays. NaN is worse than every number, even inf. Without a `start`,
    the point is empty and the value NaN until the first offer.
    """

    point: Floats
    value: float

    def __init__(self, start: Solution | None = None) -> None:
        self.point, self.value = start or (np.empty(0), math.nan)

    @property
    def is_empty(self) -> bool:
        return not self.point.size

    @property
    def solution(self) -> Solution:
        return Solution(self.point, self.value)

    def offer(self, point: Floats, value: float) -> bool:
        """Keep a copy of the point if it is the best so far, and return whether it is."""
        if value >= self.value or (math.isnan(value) and not self.is_empty):
            return False
        self.point, self.value = point.copy(), value
        return True
