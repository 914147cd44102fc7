"""The elite solutions of scatter search and path relinking, and the rules for joining them.

STS and PR are the papers named in `line_search`. Distances are Euclidean in the unit cube.
"""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Floats
from ..core.best import Solution
from ..core.box import Box


def distance_threshold(spacing: float) -> float:
    """dthresh = dgrid/3 (STS, §4), with the grid's step as dgrid. PR gives no value."""
    return spacing / 3


class ReferenceSet:
    """Solutions, best first. One is new until `subsets` has seen it."""

    def __init__(self, box: Box, solutions: Iterable[Solution]) -> None:
        self._box = box
        self.members: list[Solution] = []
        self._is_new: list[bool] = []
        for solution in solutions:
            self.add(solution)

    @property
    def best(self) -> Solution:
        return self.members[0]

    @property
    def points(self) -> Floats:
        return np.array([member.point for member in self.members])

    @property
    def has_new(self) -> bool:
        return any(self._is_new)

    def add(self, solution: Solution) -> None:
        rank = self._rank(solution)
        self.members.insert(rank, solution)
        self._is_new.insert(rank, True)

    def replace(self, rank: int, solution: Solution) -> None:
        del self.members[rank], self._is_new[rank]
        self.add(solution)

    def keep_best(self, count: int) -> None:
        del self.members[count:], self._is_new[count:]

    def subsets(self, ranks: Iterable[tuple[int, ...]]) -> list[list[Floats]]:
        """The points of those subsets that hold a new member."""
        chosen = [subset for subset in ranks if any(self._is_new[i] for i in subset)]
        self._is_new = [False] * len(self.members)
        return [[self.members[i].point for i in subset] for subset in chosen]

    def offer_for_worst(self, solution: Solution, threshold: float) -> None:
        """STS, §2.2: it replaces the worst if it is the best, or better and far from all."""
        rank = self._rank(solution)
        if rank == len(self.members):
            return
        if rank == 0 or self._distances(solution).min() > threshold:
            self.replace(-1, solution)

    def offer_for_closest(self, solution: Solution, threshold: float) -> None:
        """PR, §3: it replaces the closest worse member if it is the best, or far from that one."""
        rank = self._rank(solution)
        if rank == len(self.members):
            return
        to_worse = self._distances(solution)[rank:]
        if rank == 0 or to_worse.min() > threshold:
            self.replace(rank + int(to_worse.argmin()), solution)

    def _distances(self, solution: Solution) -> Floats:
        squares = np.square((self.points - solution.point) / self._box.width)
        distances: Floats = np.sqrt(squares.sum(axis=1))
        return distances

    def _rank(self, solution: Solution) -> int:
        return sum(member.value <= solution.value for member in self.members)
