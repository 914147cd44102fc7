"""Rank by the area under the ECDF, and find who leads at which budget."""

from dataclasses import dataclass

import numpy as np

from ..model import Floats, Problem
from ..results import Standing
from .ecdf import Curve, area_parts, reached
from .ground import Ground
from .runtimes import Outcome
from .significance import LEVEL, can_tell, is_ahead, margin


@dataclass(frozen=True)
class Ranking:
    standings: list[Standing]
    """Best first."""
    reached: dict[str, Floats]
    """The share of targets that each algorithm reached at the ground's checkpoints."""
    leaders: list[list[str]]
    """At each checkpoint, the best algorithm and those that are not clearly behind it."""
    too_few_runs: bool = False
    """Whether no gap, however wide, could be told from chance."""


def rank(ground: Ground, curves: dict[str, Curve]) -> Ranking:
    """`curves` has each algorithm's ECDF over all functions."""
    scores = {
        competitor.name: [
            _scores(runs, ground, p) for p, runs in ground.part_of(competitor.runs).items()
        ]
        for competitor in ground.competitors
    }
    # Rounded, so that the order of a sum cannot break a tie.
    areas = [round(curves[name].area, 12) for name in ground.names]
    heights = {name: curves[name].at(ground.checkpoints).round(12) for name in ground.names}
    # The best of many is partly so by luck, and it is set against each of the others.
    level = LEVEL / max(1, len(scores) - 1)
    leading = _leaders(
        {name: np.array([area]) for name, area in zip(ground.names, areas, strict=True)},
        {name: [table[:, :1] for table in tables] for name, tables in scores.items()},
        level,
    )
    standings = [
        Standing(
            suite=ground.suite.name,
            dimension=ground.scope,
            rank=1 + sum(other > area for other in areas),
            algorithm=name,
            area=area,
            interval=_interval(area, [table[:, 0] for table in scores[name]]),
            label=ground.titles[name],
            leads=name in leading[0],
        )
        for name, area in zip(ground.names, areas, strict=True)
    ]
    standings.sort(key=lambda standing: standing.rank)
    shares = {name: [table[:, 1:] for table in tables] for name, tables in scores.items()}
    first, *others = (shares[standing.algorithm] for standing in standings)
    too_few = bool(others) and not any(can_tell(first, other, level) for other in others)
    return Ranking(standings, heights, _leaders(heights, shares, level), too_few)


def _scores(runs: Outcome, ground: Ground, problem: Problem) -> Floats:
    """One row for each instance: its area, then its share of targets at each checkpoint.

    The runs on a single instance get a row each.
    """
    shares = reached(runs, ground.evaluations(ground.checkpoints, problem))
    table = np.column_stack([area_parts(runs.runtimes, ground, problem).mean(axis=1), shares])
    if len(runs.instances) in (1, len(table)):
        return table
    instances = np.array([trial.instance for trial in runs.trials])
    return np.array([table[instances == instance].mean(axis=0) for instance in runs.instances])


def _interval(area: float, samples: list[Floats]) -> tuple[float, float] | None:
    if (half := margin(samples)) is None:
        return None
    return round(max(area - half, 0.0), 12), round(min(area + half, 1.0), 12)


def _leaders(
    heights: dict[str, Floats], shares: dict[str, list[Floats]], level: float
) -> list[list[str]]:
    names, table = list(heights), np.array(list(heights.values()))
    bests = [names[row] for row in table.argmax(axis=0)]
    ahead = {
        (best, other): is_ahead(shares[best], shares[other], level)
        for best in set(bests)
        for other in names
        if other != best
    }
    return [
        [name for name in names if heights[name][at] == top or not ahead[best, name][at]]
        if (top := heights[best][at])
        else []
        for at, best in enumerate(bests)
    ]
