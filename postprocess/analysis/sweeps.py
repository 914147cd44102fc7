"""The mean effect of each value of the options that a sweep has varied."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from ..model import Provenance
from ..results import Standing
from .measures.common_subset import CommonSubset


class ValueEffect(NamedTuple):
    """How the settings that share one value of an option did."""

    value: str
    settings: int
    area: float
    """The mean area under the ECDF of those settings."""
    effect: float
    """By how much `area` exceeds the mean area of the whole sweep."""


@dataclass(frozen=True)
class Sweep:
    """The experiments of one solver that differ in their options."""

    solver: str
    effects: dict[str, list[ValueEffect]]
    """The effects of each option's values. The option that matters most comes first."""
    is_full_grid: bool
    """Whether every combination was run. If not, one option's effect includes some of another's."""


def sweeps_in(common: CommonSubset, standings: list[Standing]) -> list[Sweep]:
    areas = {standing.algorithm: standing.area for standing in standings}
    by_solver = defaultdict(list)
    for competitor in common.competitors:
        if own := competitor.algorithm.provenance:
            version = own.solver, own.source_hash, own.traits["revision"].text
            by_solver[version].append((own, areas[competitor.name]))
    sweeps = (_sweep(solver, members) for (solver, *_), members in by_solver.items())
    return [sweep for sweep in sweeps if sweep.effects]


def _sweep(solver: str, members: list[tuple[Provenance, float]]) -> Sweep:
    overall, effects = fmean(area for _, area in members), {}
    for option in dict.fromkeys(option for own, _ in members for option in own.options):
        areas = defaultdict(list)
        for own, area in members:
            areas[own.options.get(option, "unset")].append(area)
        if len(areas) > 1:
            effects[option] = [
                ValueEffect(value, len(areas[value]), mean := fmean(areas[value]), mean - overall)
                for value in sorted(areas, key=_numbers_first)
            ]
    grid = math.prod(map(len, effects.values()))
    settings = {tuple(own.options.get(option) for option in effects) for own, _ in members}
    by_spread = sorted(effects, key=lambda o: -max(abs(value.effect) for value in effects[o]))
    is_full_grid = len(settings) == grid and len(members) % grid == 0
    return Sweep(solver, {option: effects[option] for option in by_spread}, is_full_grid)


def _numbers_first(value: str) -> tuple[float, str]:
    try:
        return float(value), value
    except ValueError:
        return math.inf, value
