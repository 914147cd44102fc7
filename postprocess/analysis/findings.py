"""The comparison of the algorithms in one scope, as numbers."""

from dataclasses import dataclass, replace

from .fixed_budget import FixedBudget, fixed_budgets
from .measures.common_subset import CommonSubset
from .measures.ecdf import Curve, curves
from .pairwise import Pairwise, pairwise_tests
from .ranking import Ranking, rank
from .sweeps import Sweep, sweeps_in

# Of more algorithms than the first number, only the best so many get plots and detailed tables.
MOST_FEATURED, _FEATURED_OF_MANY = 50, 20


@dataclass(frozen=True)
class Findings:
    """What the data say in one scope. With no function in common, it has curves and little else."""

    common: CommonSubset
    curves: dict[str, dict[str, Curve]]
    """The ECDFs, by algorithm and group of functions."""
    ranking: Ranking
    featured: CommonSubset
    """`common` itself, or of very many algorithms, only the best and the chosen one."""
    fixed_budgets: list[FixedBudget]
    """The errors of the featured algorithms at each checkpoint."""
    pairwise: Pairwise | None
    """The tests of one algorithm against each other one, or None if there is no other."""
    sweeps: list[Sweep]


def findings_in(common: CommonSubset, against: str | None) -> Findings:
    """Compare the algorithms. `against` names the one that is set against all others."""
    ecdfs = {competitor.name: curves(common, competitor) for competitor in common.competitors}
    if not common.functions:
        featured = replace(common, competitors=common.competitors[:MOST_FEATURED])
        return Findings(common, ecdfs, Ranking([], {}, [], {}), featured, [], None, [])
    ranking = rank(common, {name: groups["all"] for name, groups in ecdfs.items()})
    order = ranking.order
    if against is None or against not in order:
        users = [c.name for c in common.competitors if c.algorithm.is_users_solver]
        against = users[0] if len(users) == 1 else order[0]
    featured = common
    if len(order) > MOST_FEATURED:
        kept = {*order[:_FEATURED_OF_MANY], against}
        featured = replace(common, competitors=[c for c in common.competitors if c.name in kept])
    pairwise = pairwise_tests(common, against) if len(order) > 1 else None
    sweeps = sweeps_in(common, ranking.standings)
    return Findings(common, ecdfs, ranking, featured, fixed_budgets(featured), pairwise, sweeps)
