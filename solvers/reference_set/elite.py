"""The elite solutions of scatter search and path relinking, and the rules for joining them.

STS and PR are the papers named in `line_search`. Distances are Euclidean in the unit cube.
"""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Floats
from ..core.best import Solution
from ..core.box import Box


def distance_threshold(spacing: float) -> float:
    """Return dthresh = dgrid/3 (STS, §4), with the grid's step as dgrid. PR gives no value."""
    return spacing / 3


class ReferenceSet:
    """The elite solutions, best first. A member counts as new until `subsets` is next called."""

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
        """Return the points of those subsets of ranks that hold a new member."""
        chosen = [subset for subset in ranks if any(self._is_new[i] for i in subset)]
        self._is_new = [False] * len(self.members)
        return [[self.members[i].point for i in subset] for subset in chosen]

    def offer_for_worst(self, solution: Solution, threshold: float) -> None:
        """Replace the worst member by a new best, or by a better one far from all (STS, §2.2)."""
        rank = self._rank(solution)
        if rank == len(self.members):
            return
        if rank == 0 or self._distances(solution).min() > threshold:
            self.replace(-1, solution)

    def offer_for_closest(self, solution: Solution, threshold: float) -> None:
        """Replace the closest worse member by a new best, or by one far from it (PR, §3)."""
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
