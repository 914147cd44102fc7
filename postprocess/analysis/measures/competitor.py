"""An algorithm with its run times and budgets."""

import math
from dataclasses import dataclass

from ...model import Algorithm, ProblemKey, ScoredSuite
from .restarts import join
from .runtimes import Outcome, measure


@dataclass(frozen=True, eq=False)
class Competitor:
    """An algorithm whose trials have been measured against the suite's targets."""

    algorithm: Algorithm
    outcomes: dict[ProblemKey, Outcome]
    """The run times of its trials on each problem."""
    runs: dict[ProblemKey, Outcome]
    """The same for its independent runs. They differ if it logged each restart as a trial."""
    budgets: dict[int, float | None]
    """Its budget in each dimension, per variable; None if every run succeeded before any limit."""

    @property
    def name(self) -> str:
        return self.algorithm.name


def enter(algorithm: Algorithm, suite: ScoredSuite) -> Competitor:
    """Measure an algorithm's run times, and find its budgets."""
    outcomes = {p: measure(trials, suite, p.function) for p, trials in algorithm.trials.items()}
    budgets = {d: _budget(algorithm, outcomes, d) for d in algorithm.dimensions}
    if not algorithm.restarts_are_trials:
        return Competitor(algorithm, outcomes, outcomes, budgets)
    runs = {}
    for problem, outcome in outcomes.items():
        evaluations = (budgets[problem.dimension] or math.inf) * problem.dimension
        runs[problem] = join(outcome, suite, problem, evaluations)
    return Competitor(algorithm, outcomes, runs, budgets)


def _budget(
    algorithm: Algorithm, outcomes: dict[ProblemKey, Outcome], dimension: int
) -> float | None:
    """Return the budget per dimension. Other people's data store none, so it is estimated."""
    if algorithm.provenance:
        return algorithm.provenance.budgets[dimension]
    own = [outcome for problem, outcome in outcomes.items() if problem.dimension == dimension]
    if algorithm.restarts_are_trials:
        # COCO repeats all instances of a function alike, until enough trials have succeeded or
        # the instances have spent the budget on average.
        met = any(outcome.solved <= len(outcome.instances) / 2 for outcome in own)
        longest = max(outcome.spent.sum() / len(outcome.instances) for outcome in own)
    else:
        met = any(outcome.solved < len(outcome.trials) for outcome in own)
        longest = max(outcome.spent.max() for outcome in own)
    # Runs often pass their budget by part of a generation.
    return float(f"{longest / dimension:.3g}") if met else None
