"""Where the targets of a user's problem lie. docs/report-methods.md gives the reasons.

They are steps of a ladder that leads down from a typical first value, five steps to a decade.
Neither a penalty nor bad conditioning may decide how far down it goes, so the runs do.
"""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from ...model import Floats

_STEPS_PER_DECADE = 5
# The first targets are neighbours on the ladder. As many again are spread over the rest of it.
_DENSE_TARGETS = _SPARSE_TARGETS = 40
# A run that passes a step by more than these decades has jumped over it.
_LONGEST_STRIDE = 2
# Targets go this many decades below a solver's final error, to measure a better one's lead.
_DECADES_BELOW_AN_END = 4


def target_distances(solvers: Sequence[Sequence[Floats]], first: float, rounding: float) -> Floats:
    """Return how far each target lies above the lowest value, in falling order.

    `solvers` has, for each run of each solver, the falling finite distances that it reached.
    `first` is a typical first one, and those up to `rounding` mean nothing.
    """
    rounding = max(rounding, np.finfo(float).tiny)
    steps = math.floor(_STEPS_PER_DECADE * (math.log10(first) - math.log10(rounding)))
    # In decades, since the ratio of a penalty to an error may overflow.
    ladder = math.log10(first) - np.arange(1, max(steps, 1) + 1) / _STEPS_PER_DECADE
    with np.errstate(divide="ignore"):
        paths = [[np.log10(run * (run > rounding)) for run in runs] for runs in solvers if runs]
    ends = [statistics.median_high(run[-1] for run in runs) for runs in paths]

    is_kept = np.zeros(len(ladder), dtype=bool)
    for runs in paths:
        is_kept |= np.mean([_lands_near(run, ladder) for run in runs], axis=0) >= 0.5
    # Steps are read with a margin, so that rounding cannot decide on which side a value lies.
    beaten = [end - 1e-9 for end in ends if end > min(ends)]
    for end in beaten:
        is_kept |= (ladder < end) & (ladder >= end - _DECADES_BELOW_AN_END)
    kept = np.flatnonzero(is_kept)

    if len(kept) < _DENSE_TARGETS:
        below = np.arange(kept[-1] + 1 if len(kept) else 0, len(ladder))
        kept = np.concatenate([kept, below])[:_DENSE_TARGETS]
    elif len(rest := kept[_DENSE_TARGETS:]) > _SPARSE_TARGETS:
        spread = rest[np.linspace(0, len(rest) - 1, _SPARSE_TARGETS).round().astype(int)]
        # However sparse they are, a target lies between any two solvers' ends.
        between = [place for end in beaten for place in np.flatnonzero(ladder < end)[:1]]
        kept = np.unique([*kept[:_DENSE_TARGETS], *spread, *between])
    return np.power(10.0, ladder[kept])


def _lands_near(run: Floats, ladder: Floats) -> Floats:
    """Return for each step whether the run reached it without jumping far beyond."""
    landings = np.append(run, -np.inf)[np.searchsorted(-run, -ladder - 1e-9)]
    return np.asarray(landings >= ladder - _LONGEST_STRIDE)
