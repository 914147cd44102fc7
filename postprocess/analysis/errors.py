"""The error of runs after a given number of evaluations."""

from dataclasses import dataclass

import numpy as np

from ..model import Ending, Floats, Problem, Suite, Trial
from .ground import evaluations_within
from .runtimes import Outcome


@dataclass(frozen=True)
class Convergence:
    budgets: Floats
    quartiles: Floats
    """Three rows: the lower quartile, the median and the upper quartile of the error, in the
    units of the function's values."""


def errors_at(trial: Trial, evaluations: Floats, suite: Suite) -> Floats:
    """The last error logged within each of `evaluations`.

    Runs stop at the final target, so errors below it say nothing and count as zero.
    """
    logged_at, best = trial.history
    errors = np.concatenate([[np.inf], best])[logged_at.searchsorted(evaluations, side="right")]
    errors[errors <= suite.targets[-1]] = 0
    return errors


def ages_at(trial: Trial, evaluations: Floats) -> Floats:
    """For how many evaluations each error of `errors_at` may be out of date."""
    if trial.digits:
        steps = 10 ** np.maximum(np.floor(np.log10(evaluations)) + 1 - trial.digits, 0)
        return np.asarray(evaluations % steps * (evaluations < trial.evaluations))
    if trial.samples is None:
        return np.zeros(len(evaluations))
    logged_at, _ = trial.history
    if trial.ending is not Ending.BROKE_OFF:
        evaluations = np.minimum(evaluations, logged_at[-1])
    last = np.concatenate([[0], logged_at])[logged_at.searchsorted(evaluations, side="right")]
    return np.asarray(evaluations - last)


def convergence(runs: Outcome, problem: Problem, suite: Suite) -> Convergence:
    """From the first evaluation to the end of the longest run."""
    first = max(trial.hits[0, 0] for trial in runs.trials)
    last = max(first, runs.spent.max())
    # COCO logs at these counts, whatever the dimension.
    logged = np.floor(10 ** (np.arange(np.log10(last) * 10) / 10))
    budgets = np.union1d(logged[logged > first], [first, last]) / problem.dimension
    evaluations = evaluations_within(budgets, problem.dimension)
    errors = np.sort([errors_at(trial, evaluations, suite) for trial in runs.trials], axis=0)
    quartiles = np.array([_quantile(errors, share) for share in (0.25, 0.5, 0.75)])
    return Convergence(budgets, quartiles * suite.unit(problem.function))


def _quantile(rising: Floats, share: float) -> Floats:
    """NumPy's own gives NaN beside the infinite error of a failed run."""
    row, rest = divmod(share * (len(rising) - 1), 1)
    below = rising[int(row)]
    return np.asarray((1 - rest) * below + rest * rising[int(row) + 1] if rest else below)
