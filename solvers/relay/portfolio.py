"""Sharing a budget between searches that can pause, according to their progress."""

import math
from dataclasses import dataclass, field

from ..core.arrays import Floats
from ..core.base import Steps

# A share is multiplied by these for the arm with the best value, the second best, and so on.
_BY_RANK = (3.0, 1.5, 1.0)


@dataclass(eq=False)
class Arm:
    steps: Steps[object]
    share: float
    best: float = math.inf
    # The evaluations that it has had, each divided by its share at the time.
    spent: float = 0.0
    request: Floats | None = field(default=None, repr=False)


class Portfolio:
    """The arm that is furthest behind its share takes the next turn."""

    def __init__(self, turn: int) -> None:
        self.arms: list[Arm] = []
        self._turn = turn

    def add(self, steps: Steps[object], share: float, best: float = math.inf) -> None:
        spent = min((arm.spent for arm in self.arms), default=0.0)
        self.arms.append(Arm(steps, share, best, spent))

    def run(self) -> Steps[None]:
        """Until every arm has ended."""
        while self.arms:
            arm = min(self.arms, key=lambda arm: arm.spent)
            evaluations = 0
            try:
                request = next(arm.steps) if arm.request is None else arm.request
                while evaluations < self._turn:
                    reply = yield request
                    single = request.ndim == 1
                    evaluations += 1 if single else len(request)
                    lowest = reply if single else min(reply.tolist())
                    if lowest < arm.best:
                        arm.best = lowest
                    request = arm.steps.send(reply)
            except StopIteration:
                self.arms.remove(arm)
                continue
            rank = min(sum(other.best < arm.best for other in self.arms), len(_BY_RANK) - 1)
            arm.request = request
            arm.spent += evaluations / (arm.share * _BY_RANK[rank])
