"""The problems, instances and budget that several algorithms share. Only those are ranked."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model import Floats, ProblemKey, Scope, ScoredSuite
from .competitor import Competitor
from .runtimes import Outcome


@dataclass(frozen=True)
class CommonSubset:
    """What the algorithms that are compared in one scope have in common."""

    suite: ScoredSuite
    scope: Scope
    competitors: list[Competitor]
    instances: dict[ProblemKey, set[int]]
    """For each problem that all ran, the instances that all ran."""
    budgets: dict[int, float]
    """For each dimension, the smallest budget in evaluations per dimension."""
    ends: dict[str, float]
    """Where each algorithm's measurements end, in evaluations per dimension."""

    @cached_property
    def names(self) -> list[str]:
        return [competitor.name for competitor in self.competitors]

    @cached_property
    def titles(self) -> dict[str, str]:
        return {competitor.name: competitor.algorithm.title for competitor in self.competitors}

    @cached_property
    def mentions(self) -> dict[str, str]:
        """The titles as sentences name them: in quotes if they have commas of their own."""
        return {name: f"“{text}”" if ", " in text else text for name, text in self.titles.items()}

    @cached_property
    def functions(self) -> list[int]:
        return [problem.function for problem in self.instances]

    @property
    def budget(self) -> float:
        """The budget up to which the ranking goes, in evaluations per dimension."""
        return max(self.budgets.values())

    @property
    def is_uneven(self) -> bool:
        """Whether the budget per dimension differs, as when all problems get one total budget."""
        return min(self.budgets.values()) < self.budget

    @property
    def checkpoints(self) -> list[float]:
        """The budgets at which results are compared: 10, 100, ... and the common budget."""
        decades = range(1, math.ceil(math.log10(self.budget)))
        return [10.0**decade for decade in decades if 10**decade < self.budget] + [self.budget]

    def evaluations(self, budgets: Floats | list[float], problem: ProblemKey) -> Floats:
        """Turn budgets per dimension into evaluations, cut at the problem's own if `is_uneven`."""
        limit = self.budgets[problem.dimension] if self.is_uneven else math.inf
        return evaluations_within(np.minimum(budgets, limit), problem.dimension)

    def part_of(self, outcomes: dict[ProblemKey, Outcome]) -> dict[ProblemKey, Outcome]:
        """Cut an algorithm's outcomes down to the shared instances, or keep all if none is."""
        return {p: outcomes[p].on(ids) if ids else outcomes[p] for p, ids in self.instances.items()}


def common_subset(competitors: list[Competitor], scope: Scope, suite: ScoredSuite) -> CommonSubset:
    ran = [set(competitor.algorithm.problems(scope)) for competitor in competitors]
    instances = {
        problem: set.intersection(*(set(c.runs[problem].instances) for c in competitors))
        for problem in sorted(set.intersection(*ran))
    }
    budgets, ends = {}, {competitor.name: math.inf for competitor in competitors}
    for dimension in sorted({problem.dimension for problem in instances or set.union(*ran)}):
        own = {c.name: c.budgets[dimension] for c in competitors if dimension in c.budgets}
        longest = {c.name: _longest_run(c, dimension) for c in competitors if c.name in own}
        budgets[dimension] = smallest = min(
            filter(None, own.values()), default=max(longest.values())
        )
        for name, budget in own.items():
            ends[name] = min(ends[name], budget or max(smallest, longest[name]))
    common = CommonSubset(suite, scope, competitors, instances, budgets, ends)
    return replace(common, ends=dict.fromkeys(ends, common.budget)) if common.is_uneven else common


def _longest_run(competitor: Competitor, dimension: int) -> float:
    own = [runs for problem, runs in competitor.runs.items() if problem.dimension == dimension]
    return float(max(runs.spent.max() for runs in own)) / dimension


def evaluations_within(budgets: Floats | list[float], dimension: int) -> Floats:
    """Return the whole numbers of evaluations that budgets per dimension allow."""
    # The margin keeps a product such as 0.29 * 100 from rounding down to 28.
    return np.floor(np.array(budgets, dtype=np.float64) * (dimension * (1 + 1e-12)))
