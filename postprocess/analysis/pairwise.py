"""The table that reviewers ask for: one algorithm against each other one, function by function."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model import Floats
from .measures.common_subset import CommonSubset
from .measures.competitor import Competitor
from .measures.errors import STATISTICS, errors_at, statistics_of
from .significance import LEVEL, holm, rank_sum_test

Outcomes = NDArray[np.int_]
WIN, TIE, LOSS = 1, 0, -1


@dataclass(frozen=True)
class Duel:
    """The tests of the chosen algorithm against one rival. Each array has an entry per function."""

    p: Floats
    p_holm: Floats
    """The p-values with Holm's correction over the functions."""
    is_lower: NDArray[np.bool_]
    """Whether the chosen algorithm's errors rank below the rival's."""

    def outcomes(self, corrected: bool) -> Outcomes:
        """Return `WIN`, `TIE` or `LOSS` for the chosen algorithm on each function, at 5%."""
        differs = (self.p_holm if corrected else self.p) < LEVEL
        return np.where(differs, np.where(self.is_lower, WIN, LOSS), TIE)

    def totals(self, corrected: bool) -> tuple[int, int, int]:
        """Return the numbers of wins, ties and losses."""
        outcomes = self.outcomes(corrected).tolist()
        return outcomes.count(WIN), outcomes.count(TIE), outcomes.count(LOSS)


@dataclass(frozen=True)
class Pairwise:
    """Wilcoxon's rank-sum tests on the errors at the common budget. Keys are algorithms' names."""

    against: str
    means: dict[str, Floats]
    deviations: dict[str, Floats]
    duels: dict[str, Duel]
    """The tests of `against` with each other algorithm."""


def pairwise_tests(common: CommonSubset, against: str) -> Pairwise:
    """Test the algorithm called `against` against each other one, on every common function."""
    errors = {own.name: _final_errors(common, own) for own in common.competitors}
    tables = {
        name: np.concatenate([statistics_of(np.sort(runs)[None]) for runs in by_function])
        for name, by_function in errors.items()
    }
    if scales := common.suite.scales:
        for name, by_function in errors.items():
            pairs = zip(common.functions, by_function, strict=True)
            errors[name] = [scales[function].tied(runs) for function, runs in pairs]
    duels = {}
    for name in common.names:
        if name != against:
            tests = map(rank_sum_test, errors[against], errors[name])
            p, is_lower = map(np.array, zip(*tests, strict=True))
            duels[name] = Duel(p, holm(p), is_lower)
    mean, deviation = STATISTICS.index("mean"), STATISTICS.index("deviation")
    means = {name: table[:, mean] for name, table in tables.items()}
    return Pairwise(against, means, {n: table[:, deviation] for n, table in tables.items()}, duels)


def _final_errors(common: CommonSubset, competitor: Competitor) -> list[Floats]:
    """Return, for each function, the error of each run at the common budget."""
    by_function = []
    for problem, runs in common.part_of(competitor.runs).items():
        evaluations = np.maximum(common.evaluations([common.budget], problem), 1)
        by_function.append(errors_at(runs.trials, evaluations, common.suite)[:, 0])
    return by_function
