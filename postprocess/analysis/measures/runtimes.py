"""How long trials took to reach each target, and their expected running time."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import Floats, ScoredSuite, Trial, best_so_far


@dataclass(frozen=True, eq=False)
class Outcome:
    """What some trials reached on one problem."""

    trials: list[Trial]
    runtimes: Floats
    """Evaluations by trial and target; infinite where the trial did not reach the target."""
    spent: Floats
    """Each trial's evaluations until the final target, or until it ended without it."""

    @cached_property
    def instances(self) -> list[int]:
        return sorted({trial.instance for trial in self.trials})

    @cached_property
    def weights(self) -> Floats:
        """The trials' weights, which sum to 1. As in cocopp, each instance has an equal share."""
        repeats = Counter(trial.instance for trial in self.trials)
        return np.array([1 / (repeats[trial.instance] * len(repeats)) for trial in self.trials])

    @property
    def solved(self) -> int:
        """How many trials reached the final target."""
        return self.successes[-1]

    @property
    def successes(self) -> list[int]:
        """For each target, the number of trials that reached it."""
        return list(np.isfinite(self.runtimes).sum(axis=0).tolist())

    @cached_property
    def ert(self) -> Floats:
        """The expected running time for each target: evaluations spent on it per success."""
        reached = np.isfinite(self.runtimes)
        # Equal weights become 1, so that the sums are exact.
        weights = self.weights / self.weights.max()
        cost = weights @ np.where(reached, self.runtimes, self.spent[:, None])
        with np.errstate(divide="ignore"):
            return np.asarray(cost / (weights @ reached))

    def on(self, instances: Collection[int]) -> "Outcome":
        rows = [row for row, trial in enumerate(self.trials) if trial.instance in instances]
        if len(rows) == len(self.trials):
            return self
        return Outcome([self.trials[row] for row in rows], self.runtimes[rows], self.spent[rows])


def measure(trials: list[Trial], suite: ScoredSuite, function: int) -> Outcome:
    """Find when each trial first reached each of a function's targets."""
    targets = suite.targets[function]
    # By trial and target, the line at which it was reached: evaluations and error.
    hits = np.array([_first_hits(trial, targets) for trial in trials])
    runtimes, errors = hits[..., 0], hits[..., 1]
    worst = np.where(np.isfinite(runtimes), errors, -np.inf).max(axis=0)
    gaps = worst[:-1] - targets[1:]
    near = (gaps > 0) & (gaps <= suite.resolution)
    # A target that was only nearly reached passes nothing on to the next.
    for target in np.flatnonzero(near):
        if near[target]:
            runtimes[:, target + 1] = runtimes[:, target]
            near[target + 1 : target + 2] = False
    made = [trial.evaluations for trial in trials]
    spent = np.where(np.isfinite(runtimes[:, -1]), runtimes[:, -1], made)
    return Outcome(trials, runtimes.copy(), spent)


def _first_hits(trial: Trial, targets: Floats) -> Floats:
    lines = np.concatenate([trial.hits, [[np.inf, np.inf]]])
    best = np.append(best_so_far(trial.hits), np.inf)
    first = np.searchsorted(-best[:-1], -targets)
    # As in cocopp, the line before a hit counts if it misses the target only by rounding.
    return lines[first - ((first < len(trial.hits)) & (best[first - 1] <= targets * (1 + 1e-9)))]
