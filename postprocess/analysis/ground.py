"""Find the common ground of several algorithms: only there can they be ranked."""

import math
from dataclasses import dataclass

import numpy as np

from ..model import Floats, Problem, Suite
from .competitor import Competitor
from .runtimes import Outcome


@dataclass(frozen=True)
class Ground:
    """What the algorithms that are compared in one dimension have in common."""

    suite: Suite
    dimension: int
    competitors: list[Competitor]
    instances: dict[int, set[int]]
    """For each function that all ran, the instances that all ran."""
    ends: dict[str, float]
    """Where each algorithm's measurements end, in evaluations per dimension."""
    budget: float
    """The smallest budget, in evaluations per dimension."""

    @property
    def names(self) -> list[str]:
        return [competitor.name for competitor in self.competitors]

    @property
    def functions(self) -> list[int]:
        return list(self.instances)

    @property
    def checkpoints(self) -> list[float]:
        """The budgets at which results are compared: 10, 100, ... and the common budget."""
        decades = range(1, math.ceil(math.log10(self.budget)))
        return [10.0**decade for decade in decades if 10**decade < self.budget] + [self.budget]

    def part_of(self, outcomes: dict[Problem, Outcome]) -> dict[int, Outcome]:
        """By function, on the instances that all ran. Where they share none, on all."""
        own = {function: outcomes[Problem(function, self.dimension)] for function in self.instances}
        return {f: own[f].on(shared) if shared else own[f] for f, shared in self.instances.items()}


def common_ground(competitors: list[Competitor], dimension: int, suite: Suite) -> Ground:
    functions = set.intersection(*(set(c.algorithm.functions(dimension)) for c in competitors))
    instances = {
        function: set.intersection(
            *(set(c.runs[Problem(function, dimension)].instances) for c in competitors)
        )
        for function in sorted(functions)
    }
    budgets = {c.name: c.budgets[dimension] for c in competitors}
    longest = {c.name: _longest_run(c, dimension) for c in competitors}
    common = min(filter(None, budgets.values()), default=max(longest.values()))
    ends = {name: budget or max(common, longest[name]) for name, budget in budgets.items()}
    return Ground(suite, dimension, competitors, instances, ends, common)


def _longest_run(competitor: Competitor, dimension: int) -> float:
    own = [runs for problem, runs in competitor.runs.items() if problem.dimension == dimension]
    return float(max(runs.spent.max() for runs in own)) / dimension


def evaluations_within(budgets: Floats | list[float], dimension: int) -> Floats:
    """The whole numbers of evaluations that budgets per dimension allow, safe from rounding."""
    return np.floor(np.array(budgets, dtype=np.float64) * (dimension * (1 + 1e-12)))
