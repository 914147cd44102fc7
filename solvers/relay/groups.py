"""Groups of variables whose effects add up, as those of independent parts of a system do.

Sun, Kirley and Halgamuge, "A recursive decomposition method for large scale continuous
optimization", IEEE Trans. Evol. Comput. 22 (2018). Each group then has a search of its own.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..core.base import Steps
from ..core.best import Best, Solution
from .tolerances import rounding_error

_SHORTEST_MOVE, _LONGEST_MOVE = 0.1, 0.3
# An interaction counts above so many rounding errors, and above this share of the smaller effect.
_ROUNDING_MARGIN, _NEGLIGIBLE_SHARE = 1e3, 1e-5
_TURN = 20  # evaluations per variable


def find_groups(base: Solution, rng: np.random.Generator) -> Steps[list[list[int]]]:
    """Return the groups of variables that interact, as lists of indices.

    The variables that interact with no other form one last group, which an axis search can solve.
    """
    moves = rng.uniform(_SHORTEST_MOVE, _LONGEST_MOVE, len(base.point))
    moved = base.point + np.where(base.point < 0.5, moves, -moves)

    def value_with(variables: list[int]) -> Steps[float]:
        point = base.point.copy()
        point[variables] = moved[variables]
        return float((yield point))

    def partners(group: list[int], own: float, others: list[int]) -> Steps[list[int]]:
        theirs, both = (yield from value_with(others)), (yield from value_with(group + others))
        rounding = _ROUNDING_MARGIN * rounding_error(base.value, own, theirs, both)
        effect = min(abs(own - base.value), abs(theirs - base.value))
        interaction = abs((both - own) - (theirs - base.value))
        # A move without an effect, as of a term that has died out here, proves nothing.
        if rounding < effect and interaction < max(rounding, _NEGLIGIBLE_SHARE * effect):
            return []
        if len(others) == 1:
            return others
        first = yield from partners(group, own, others[: len(others) // 2])
        return first + (yield from partners(group, own, others[len(others) // 2 :]))

    groups, rest = [], list(range(len(moved)))
    while rest:
        groups.append(group := [rest.pop(0)])
        while rest and (
            found := (yield from partners(group, (yield from value_with(group)), rest))
        ):
            group += found
            rest = [variable for variable in rest if variable not in found]
    singles = [group[0] for group in groups if len(group) == 1]
    return [group for group in groups if len(group) > 1] + ([singles] if singles else [])


def search_groups(
    start: Solution, groups: list[list[int]], search: Callable[[Solution], Steps[None]]
) -> Steps[None]:
    """Run `search` on each group in turns, with the other groups' variables at their best.

    The others' gains are subtracted from its values, so that each search sees a fixed function.
    """
    best = Best(start)
    searches = [search(Solution(start.point[group], start.value)) for group in groups]
    # A group's level is the best value that its own search has been told.
    requests, levels = [next(own) for own in searches], [start.value] * len(groups)
    for i, group in itertools.cycle(enumerate(groups)):
        spent = 0
        while spent < _TURN * len(group):
            parts = np.atleast_2d(requests[i])
            trials = best.point[None].repeat(len(parts), axis=0)
            trials[:, group] = parts
            values = yield trials
            told, lowest = levels[i] + (values - best.value), values.argmin()
            if best.offer(trials[lowest], float(values[lowest])):
                levels[i] = float(told[lowest])
                if not math.isfinite(levels[i]):
                    return
            try:
                requests[i] = searches[i].send(told if requests[i].ndim == 2 else float(told[0]))
            except StopIteration:
                return
            spent += len(parts)
