"""The empirical distribution of run times: the share of targets reached within a budget."""

from dataclasses import dataclass

import numpy as np

from ...model import Floats, ProblemKey
from .common_subset import CommonSubset
from .competitor import Competitor
from .restarts import simulate
from .runtimes import Outcome

# Evaluations per dimension: the range of cocopp's figures, twenty points to a decade.
_BUDGETS: Floats = 10 ** (np.arange(141) / 20)


@dataclass(frozen=True)
class Curve:
    """An ECDF: the share of targets reached (`fractions`) within each of the `budgets`."""

    budgets: Floats
    fractions: Floats
    measured: int
    """How many points lie within the algorithm's budget. Simulated restarts give the rest."""
    area: float
    """The mean height on a log axis, from one evaluation per dimension to the common budget."""

    def at(self, budgets: list[float]) -> Floats:
        return self.fractions[np.searchsorted(self.budgets, budgets)]


def curves(common: CommonSubset, competitor: Competitor) -> dict[str, Curve]:
    """Return one algorithm's ECDF for each group that has a common function."""
    end = common.ends[competitor.name]
    budgets = np.union1d(_BUDGETS, [end, *common.checkpoints])
    measured = int(np.sum(budgets <= end))
    if common.is_uneven:
        budgets = budgets[:measured]
    fractions, areas = {}, {}
    for problem, outcome in common.part_of(competitor.outcomes).items():
        evaluations = common.evaluations(budgets, problem)
        heights = outcome.weights @ reached(outcome, evaluations)
        area = outcome.weights @ area_parts(outcome.runtimes, common, problem).mean(axis=1)
        # Within its budget, an algorithm gets no restart that it did not make.
        first = 0 if competitor.algorithm.restarts_are_trials else measured
        for times, chance in simulate(outcome, np.random.default_rng(problem)):
            times.sort()
            heights[first:] += chance * times.searchsorted(evaluations[first:], "right")
            if competitor.algorithm.restarts_are_trials:
                area += chance * area_parts(times, common, problem).sum()
        fractions[problem.function], areas[problem.function] = heights, area
    return {
        key: Curve(
            budgets,
            np.mean([fractions[function] for function in members], axis=0),
            measured,
            float(np.mean([areas[function] for function in members])),
        )
        for key, group in common.suite.groups.items()
        if (members := [function for function in group.functions if function in fractions])
    }


def area_parts(runtimes: Floats, common: CommonSubset, problem: ProblemKey) -> Floats:
    """Return what each run time adds to the area under the ECDF, from 0 to 1.

    That is the share of the axis after it. The axis is logarithmic, and leads from one evaluation
    per dimension to the common budget.
    """
    in_time = runtimes <= common.evaluations([common.budget], problem)
    if common.budget <= 1:
        return np.asarray(in_time, float)
    parts = np.clip(1 - np.log(runtimes / problem.dimension) / np.log(common.budget), 0, 1)
    return np.asarray(parts * in_time if common.is_uneven else parts)


def reached(outcome: Outcome, evaluations: Floats) -> Floats:
    """Return the share of targets that each trial (a row) reached within each of `evaluations`."""
    # Harder targets take longer, so a trial's run times are sorted.
    counts = [row.searchsorted(evaluations, side="right") for row in outcome.runtimes]
    return np.array(counts, dtype=np.float64) / len(outcome.runtimes[0])
