"""How sure a mean over functions is. The functions are fixed; the runs on each are a sample.

A table has one row for each run on a function, and one column for each figure.
"""

import math

import numpy as np
from scipy import special

from ..model import Floats

LEVEL = 0.05
_FLIPS = 4000
# Keeps a statistic finite, and free of rounding noise, where all runs agree.
_LEAST_VARIANCE = 1e-10


def margin(samples: list[Floats]) -> float | None:
    """Half the width of the 95% interval for the mean of the samples' means: Student's t, with
    Satterthwaite's degrees of freedom. None if a sample has only one value."""
    sizes = np.array([len(sample) for sample in samples])
    if sizes.min() < 2:
        return None
    variances = np.array([sample.var(ddof=1) for sample in samples]) / sizes
    if variances.sum() < _LEAST_VARIANCE**2:
        return 0
    freedom = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()
    return float(
        special.stdtrit(freedom, 1 - LEVEL / 2) * math.sqrt(variances.sum()) / len(samples)
    )


def is_ahead(ours: list[Floats], theirs: list[Floats], level: float) -> list[bool]:
    """For each column, whether our mean is the higher by more than chance.

    If both are one algorithm, the sign of each paired gap is a coin's toss. So the gaps' t
    statistic is set against those under random signs (Fisher's test), each taken at its most
    extreme column (Westfall and Young, 1993). That holds the level for any number of runs.
    """
    gaps = [_paired_gaps(a, b) for a, b in zip(ours, theirs, strict=True)]
    flips = max(_FLIPS, math.ceil(10 / level))
    rng = np.random.default_rng(0)
    total, variance = np.zeros((2, 1 + flips, gaps[0].shape[1]))
    for table in gaps:
        runs = len(table)
        signs = 1.0 - 2.0 * rng.integers(2, size=(1 + flips, runs), dtype=bool)
        signs[0] = 1
        means, squares = signs @ table / runs, (table**2).mean(axis=0)
        total += means
        # A single run has no spread to show, so its whole gap may be chance.
        variance += (squares - means**2) / (runs - 1) if runs > 1 else squares
    t = total / np.sqrt(variance + _LEAST_VARIANCE)
    extremes = np.abs(t).max(axis=1)
    return [bool(np.mean(extremes >= observed * (1 - 1e-5)) <= level) for observed in t[0]]


def can_tell(ours: list[Floats], theirs: list[Floats], level: float) -> bool:
    """Whether there are enough pairs of runs for `is_ahead` ever to hold."""
    pairs = sum(min(len(a), len(b)) for a, b in zip(ours, theirs, strict=True))
    return pairs >= math.log2(2 / level)


def _paired_gaps(ours: Floats, theirs: Floats) -> Floats:
    """Where one side has more runs, means of several stand against the other's single ones."""
    pairs = min(len(ours), len(theirs))

    def condensed(table: Floats) -> Floats:
        if len(table) == pairs:
            return table
        return np.array([part.mean(axis=0) for part in np.array_split(table, pairs)])

    return condensed(ours) - condensed(theirs)
