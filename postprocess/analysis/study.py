"""Everything that the report says about one suite."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ..model import Algorithm, Suite
from .competitor import Competitor, enter
from .coverage import differences
from .ecdf import Curve, curves
from .fixed_budget import FixedBudget, fixed_budgets
from .ground import Ground, common_ground
from .ranking import Ranking, rank
from .verdict import verdict


@dataclass(frozen=True)
class Findings:
    """The comparison in one dimension."""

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
    dimensions: dict[int, Findings]
    warnings: list[str]

    @property
    def algorithms(self) -> list[Algorithm]:
        return [competitor.algorithm for competitor in self.competitors]


def analyse(
    algorithms: list[Algorithm], suite: Suite, left_out: Mapping[str, Collection[int]]
) -> Study:
    """`left_out` has, by name, the dimensions in which an algorithm is not to be compared."""
    competitors = [enter(algorithm, suite) for algorithm in algorithms]
    grounds = []
    for dimension in sorted({d for algorithm in algorithms for d in algorithm.dimensions}):
        ran = [c for c in competitors if dimension in c.algorithm.dimensions]
        compared = [c for c in ran if dimension not in left_out.get(c.name, ())]
        grounds.append(common_ground(compared, dimension, suite))
    findings = {ground.dimension: _findings(ground) for ground in grounds}
    return Study(suite, competitors, findings, differences(grounds))


def _findings(ground: Ground) -> Findings:
    ecdfs = {competitor.name: curves(ground, competitor) for competitor in ground.competitors}
    ranking, fixed = Ranking([], {}, []), []
    if ground.functions:
        ranking = rank(ground, {name: groups["all"] for name, groups in ecdfs.items()})
        fixed = fixed_budgets(ground)
    return Findings(ground, ecdfs, ranking, fixed, verdict(ground, ranking, fixed))
