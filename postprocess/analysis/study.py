"""Everything that the report says about one suite."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ..model import Algorithm, Scope, ScoredSuite
from .common_subset import CommonSubset, common_subset
from .competitor import Competitor, enter
from .coverage import differences
from .ecdf import Curve, curves
from .fixed_budget import FixedBudget, fixed_budgets
from .ranking import Ranking, rank
from .verdict import verdict


@dataclass(frozen=True)
class Findings:
    """The comparison in one scope."""

    common: CommonSubset
    curves: dict[str, dict[str, Curve]]
    """By algorithm and group."""
    ranking: Ranking
    fixed_budgets: list[FixedBudget]
    verdict: str


@dataclass(frozen=True)
class Study:
    suite: ScoredSuite
    competitors: list[Competitor]
    scopes: dict[Scope, Findings]
    warnings: list[str]

    @property
    def algorithms(self) -> list[Algorithm]:
        return [competitor.algorithm for competitor in self.competitors]


def analyse(
    algorithms: list[Algorithm], suite: ScoredSuite, left_out: Mapping[str, Collection[Scope]]
) -> Study:
    """`left_out` has, by name, the scopes in which an algorithm is not to be compared."""
    competitors = [enter(algorithm, suite) for algorithm in algorithms]
    subsets = []
    for scope in sorted({s for a in algorithms for s in suite.scopes(a)}, key=lambda s: s or 0):
        ran = [c for c in competitors if scope in suite.scopes(c.algorithm)]
        compared = [c for c in ran if scope not in left_out.get(c.name, ())]
        subsets.append(common_subset(compared, scope, suite))
    findings = {common.scope: _findings(common) for common in subsets}
    return Study(suite, competitors, findings, differences(subsets))


def _findings(common: CommonSubset) -> Findings:
    ecdfs = {competitor.name: curves(common, competitor) for competitor in common.competitors}
    ranking, fixed = Ranking([], {}, []), []
    if common.functions:
        ranking = rank(common, {name: groups["all"] for name, groups in ecdfs.items()})
        fixed = fixed_budgets(common)
    return Findings(common, ecdfs, ranking, fixed, verdict(common, ranking, fixed))
