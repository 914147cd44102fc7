"""Everything that the report says about one suite."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ..model import Algorithm, Scope, Suite
from .competitor import Competitor, enter
from .coverage import differences
from .ecdf import Curve, curves
from .fixed_budget import FixedBudget, fixed_budgets
from .ground import Ground, common_ground
from .ranking import Ranking, rank
from .verdict import verdict


@dataclass(frozen=True)
class Findings:
    """The comparison in one scope."""

    ground: Ground
    curves: dict[str, dict[str, Curve]]
    """By algorithm and group."""
    ranking: Ranking
    fixed_budgets: list[FixedBudget]
    verdict: str


@dataclass(frozen=True)
class Study:
    suite: Suite
    competitors: list[Competitor]
    scopes: dict[Scope, Findings]
    warnings: list[str]

    @property
    def algorithms(self) -> list[Algorithm]:
        return [competitor.algorithm for competitor in self.competitors]


def analyse(
    algorithms: list[Algorithm], suite: Suite, left_out: Mapping[str, Collection[Scope]]
) -> Study:
    """`left_out` has, by name, the scopes in which an algorithm is not to be compared."""
    competitors = [enter(algorithm, suite) for algorithm in algorithms]
    grounds = []
    for scope in sorted({s for a in algorithms for s in suite.scopes(a)}, key=lambda s: s or 0):
        ran = [c for c in competitors if scope in suite.scopes(c.algorithm)]
        compared = [c for c in ran if scope not in left_out.get(c.name, ())]
        grounds.append(common_ground(compared, scope, suite))
    findings = {ground.scope: _findings(ground) for ground in grounds}
    return Study(suite, competitors, findings, differences(grounds))


def _findings(ground: Ground) -> Findings:
    ecdfs = {competitor.name: curves(ground, competitor) for competitor in ground.competitors}
    ranking, fixed = Ranking([], {}, []), []
    if ground.functions:
        ranking = rank(ground, {name: groups["all"] for name, groups in ecdfs.items()})
        fixed = fixed_budgets(ground)
    return Findings(ground, ecdfs, ranking, fixed, verdict(ground, ranking, fixed))
