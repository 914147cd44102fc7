"""Restarts: COCO's simulated ones, and real ones that were logged as trials of their own."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...model import NO_LINES, Floats, Log, ProblemKey, ScoredSuite, Trial
from .runtimes import Outcome, measure

SIMULATED_RUNS = 500
_LOG_QUANTILES = np.log((np.arange(SIMULATED_RUNS) + 0.5) / SIMULATED_RUNS)


def simulate(outcome: Outcome, rng: np.random.Generator) -> Iterator[tuple[Floats, float]]:
    """Yield simulated run times for first trials that miss a target, each batch with its chance.

    Such a run goes on with trials drawn at random until one succeeds. The chances of one target
    add up to its share of failures, divided by the number of targets.
    """
    reached = np.isfinite(outcome.runtimes)
    successes = reached.sum(axis=0)
    # Targets with as many successes have the same ones, and so the same waits.
    for count in sorted(set(successes.tolist()) - {0, len(reached)}):
        targets = np.flatnonzero(successes == count)
        won = reached[:, targets[0]]
        failure = outcome.weights[~won].sum()
        # At least one failure, then as many as the geometric law gives.
        failures = 1 + (_LOG_QUANTILES / math.log(failure)).astype(int)
        # Each wait is a stretch of one long row of failed trials, so a long one costs no more.
        length = 2 * max(SIMULATED_RUNS, failures[0])
        clock = outcome.spent[_draw(outcome.weights * ~won, length, rng)].cumsum()
        starts = (rng.random(SIMULATED_RUNS) * (length - failures)).astype(int)
        waits = clock[starts + failures] - clock[starts]
        last = _draw(outcome.weights * won, SIMULATED_RUNS, rng)
        times = waits[:, None] + outcome.runtimes[:, targets][last]
        yield times.ravel(), failure / (SIMULATED_RUNS * len(successes))


def _draw(weights: Floats, size: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Return trials in random order, each in proportion to its weight, for less variance."""
    totals = weights.cumsum()
    ends = np.rint(totals * (size / totals[-1])).astype(int)
    return rng.permutation(np.arange(len(ends)).repeat(np.diff(ends, prepend=0)))


def join(outcome: Outcome, suite: ScoredSuite, problem: ProblemKey, budget: float) -> Outcome:
    """Join each instance's trials into one run, up to the first that solves the problem.

    COCO stops restarting once most instances are solved. Where an instance's trials end before
    the `budget` of evaluations, trials drawn at random go on for it, as in simulated restarts.
    """
    trials, totals = outcome.trials, np.cumsum(outcome.weights)
    rng, final_target = np.random.default_rng(problem), suite.targets[problem.function][-1]
    finals = [max(trial.history[1][-1], final_target) for trial in trials]
    lowest = min(finals)
    rows: dict[int, list[int]] = {instance: [] for instance in outcome.instances}
    for row, trial in enumerate(trials):
        rows[trial.instance].append(row)
    for own in rows.values():
        # Once it has the lowest error of all, no further trial can change a run.
        if ends := [place for place, row in enumerate(own) if finals[row] == lowest]:
            del own[ends[0] + 1 :]
        spent = outcome.spent[own].sum()
        while spent < budget and finals[own[-1]] > lowest:
            own.append(int(totals.searchsorted(rng.random() * totals[-1])))
            spent += outcome.spent[own[-1]]
    runs = [_end_to_end(instance, outcome, own, budget) for instance, own in rows.items()]
    return measure(runs, suite, problem.function)


def _end_to_end(instance: int, outcome: Outcome, rows: list[int], budget: float) -> Trial:
    trials = [outcome.trials[row] for row in rows]
    starts = np.cumsum([0, *outcome.spent[rows[:-1]]])

    def joined(logs: list[Log]) -> Log:
        return np.concatenate([log + np.array([s, 0]) for log, s in zip(logs, starts, strict=True)])

    hits = joined([trial.hits for trial in trials])
    samples = joined([NO_LINES if trial.samples is None else trial.samples for trial in trials])
    evaluations = max(outcome.spent[rows].sum(), budget if math.isfinite(budget) else 0)
    return Trial(instance, float(evaluations), hits, samples, trials[-1].ending)
