"""Results at a fixed budget, as competition papers give them."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import special  # scipy.stats alone would take a fifth of the overview's time.

from ..model import Floats, Scale
from .measures.common_subset import CommonSubset
from .measures.errors import STATISTICS, ages_at, errors_at, statistics_of
from .significance import holm

_MEAN = STATISTICS.index("mean")
FORMULA_ONE_POINTS = (25, 18, 15, 12, 10, 8, 6, 4, 2, 1)


@dataclass(frozen=True)
class RankComparison:
    """The algorithms compared by their mean error on each function."""

    mean_ranks: Floats
    points: Floats
    wins: Floats
    """On how many functions each is best, alone or not."""
    p_value: float | None
    """Friedman's p-value for the hypothesis that all are alike; None on a single function."""
    pairwise: Floats | None
    """Holm-corrected p-values, algorithm by algorithm."""


@dataclass(frozen=True)
class FixedBudget:
    """The algorithms' errors after one budget, in evaluations per dimension."""

    budget: float
    errors: Floats
    """The statistics of the errors, by function, algorithm and `STATISTICS`."""
    lowest: NDArray[np.bool_]
    """By function and algorithm, whether none has a lower mean error."""
    comparison: RankComparison | None
    runs: int
    inexact_runs: int
    """How many runs have no log line at this very evaluation."""
    largest_gap: float
    """How far before the budget the oldest of their log lines lies, as a share of the budget."""
    ranks_use_fewer_runs: bool
    """Whether the numbers of runs differ. The ranks then use equally many of each algorithm."""


def fixed_budgets(common: CommonSubset) -> list[FixedBudget]:
    """Return the results at each of the common checkpoints."""
    shape = len(common.checkpoints), len(common.functions), len(common.names)
    tables = np.empty((*shape, len(STATISTICS)))
    keys, even_keys = np.empty((2, *shape, 2))
    outcomes = [common.part_of(competitor.runs) for competitor in common.competitors]
    ages, is_uneven = [], False
    for row, problem in enumerate(common.instances):
        evaluations = np.maximum(common.evaluations(common.checkpoints, problem), 1)
        scale = common.suite.scales.get(problem.function)
        # Errors are skewed, so the mean of few runs is usually below that of many of one solver.
        fewest = min(len(own[problem].trials) for own in outcomes)
        for column, trials in enumerate(own[problem].trials for own in outcomes):
            found = errors_at(trials, evaluations, common.suite)
            old = np.array([ages_at(trial, evaluations) for trial in trials])
            is_final = found <= (-np.inf if common.suite.floor is None else 0)
            ages.append(old * ~is_final / evaluations)
            tables[:, row, column] = statistics_of(np.sort(found.T))
            keys[:, row, column] = even_keys[:, row, column] = _rank_keys(found.T, scale)
            if len(trials) > fewest:
                is_uneven = True
                chosen = np.random.default_rng(problem).permutation(len(trials))[:fewest]
                even_keys[:, row, column] = _rank_keys(found[chosen].T, scale)
    results = []
    for at, age in enumerate(np.concatenate(ages).T):
        order = _order(keys[at])
        lowest, comparison = order == order.min(axis=1, keepdims=True), None
        if len(common.names) > 1:
            comparison = replace(compare(_order(even_keys[at])), wins=lowest.sum(axis=0))
        results.append(
            FixedBudget(
                common.checkpoints[at],
                tables[at],
                lowest,
                comparison,
                runs=len(age),
                inexact_runs=int(np.count_nonzero(age)),
                largest_gap=float(age.max()),
                ranks_use_fewer_runs=is_uneven,
            )
        )
    return results


def _rank_keys(errors: Floats, scale: Scale | None) -> Floats:
    """For each row of errors, return the share of failed runs and the mean of the others."""
    errors = np.sort(errors)  # Equal sets of errors then have equal means.
    if scale:
        errors = scale.tied(errors)
    failed = errors == np.inf
    means = statistics_of(np.where(failed, 0, errors))[:, _MEAN]
    return np.column_stack([failed.mean(axis=1), means])


def _order(keys: Floats) -> Floats:
    """Turn each function's and algorithm's two keys into one number that sorts as they do."""
    failures, means = (_places(keys[:, :, part])[0] for part in (0, 1))
    return np.asarray(failures * (keys.shape[1] + 1.0) + means)


def compare(errors: Floats) -> RankComparison:
    """Compare the columns (algorithms) of `errors` over its rows (functions)."""
    functions, algorithms = errors.shape
    first, last = _places(errors)
    ranks = (first + last) / 2
    mean_ranks = ranks.mean(axis=0)
    # Tied algorithms share the points of the places that they fill.
    awarded = np.cumsum([0, *FORMULA_ONE_POINTS, *[0] * algorithms])
    points = ((awarded[last] - awarded[first - 1]) / (last - first + 1)).sum(axis=0)
    wins = (first == 1).sum(axis=0)
    if functions < 2:
        return RankComparison(mean_ranks, points, wins, None, None)

    pairs = np.array(list(combinations(range(algorithms), 2))).T
    if np.all(first == 1):
        p_value, raw = 1.0, np.ones(pairs.shape[1])
    elif algorithms == 2:
        # For two algorithms Friedman's test is the sign test, which has an exact form.
        losses = (first == 2).sum(axis=0)
        p_value = min(1.0, 2 * special.bdtr(losses.min(), losses.sum(), 0.5))
        raw = np.array([p_value])
    else:
        # The variance of the ranks as they are, which corrects both tests for ties.
        scores = ranks.sum(axis=0) / np.sqrt(ranks.var(axis=1, ddof=1).sum())
        p_value = special.chdtrc(algorithms - 1, algorithms * scores.var())
        raw = special.erfc(np.abs(scores[pairs[0]] - scores[pairs[1]]) / 2)
    pairwise = np.full((algorithms, algorithms), np.nan)
    pairwise[pairs[0], pairs[1]] = pairwise[pairs[1], pairs[0]] = holm(raw)
    return RankComparison(mean_ranks, points, wins, float(p_value), pairwise)


def _places(values: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Rank each row. Return the first and the last place that each value shares with its ties."""
    others, own = values[:, None, :], values[:, :, None]
    return 1 + (others < own).sum(axis=2), (others <= own).sum(axis=2)
