"""Sentences for where another measure in the report seems to contradict the ranking."""

from collections.abc import Iterator

import numpy as np

from ..findings import Findings
from ..measures.errors import STATISTICS
from ..significance import LEVEL
from .phrases import function_noun, named, of_the_functions, p_value, percent


def other_measures(findings: Findings) -> Iterator[str]:
    """Explain why the tables of final errors favour another algorithm than the score does."""
    if not findings.ranking.finds_a_difference:
        return
    common, reached = findings.common, findings.ranking.reached
    first = findings.ranking.order[0]
    leader = named(common, [first])
    if by_median := _rival_by("median", findings, first):
        name, functions = by_median
        rival = named(common, [name])
        why = f"{leader} gains more where it is ahead than it loses there"
        if reached[name][-1] >= reached[first][-1]:
            why = f"{leader} is ahead earlier, which matters only if you may stop early"
        yield (
            f"By the final error, {rival} does better: its median is lower "
            f"{of_the_functions(common, functions)}. It scores lower because {why}."
        )
    elif (at_the_end := findings.ranking.leaders[-1]) and first not in at_the_end:
        name = max(at_the_end, key=lambda name: reached[name][-1])
        yield (
            f"If you always spend the whole budget, {named(common, [name])} reaches more targets: "
            f"{percent(reached[name][-1])}% against {percent(reached[first][-1])}%. {leader} "
            "scores higher because it is ahead earlier."
        )
    elif by_mean := _rival_by("mean", findings, first):
        name, functions = by_mean
        rival = named(common, [name])
        yield (
            f"{leader} is usually better, but {rival} is steadier. A few bad runs of {leader} "
            f"dominate its mean error, so the mean favours {rival} "
            f"{of_the_functions(common, functions)}, although the median does not."
        )


def friedman_disagreement(findings: Findings) -> Iterator[str]:
    """Explain why Friedman's test, further down, comes to another conclusion than ours."""
    comparison, ranking = findings.fixed_budgets[-1].comparison, findings.ranking
    if not comparison or comparison.pairwise is None or comparison.p_value is None:
        return
    common, names = findings.common, findings.featured.names
    test, noun = "The sign test" if len(names) == 2 else "Friedman’s test", function_noun(common)
    if not ranking.finds_a_difference and comparison.p_value < LEVEL:
        yield (
            f"{test} of the final errors does find a difference ({p_value(comparison.p_value)}). "
            "It ignores the way there, and among several tests one may do so by luck."
        )
    if len(ranking.leading) == 1:
        first, second = ranking.order[:2]
        if (p := comparison.pairwise[names.index(first), names.index(second)]) >= LEVEL:
            yield (
                f"{test} of the final errors does not separate it from "
                f"{named(common, [second])} ({p_value(p)}), because it asks more: whether the "
                f"lead would hold on other {noun}s too. It counts only who ends lower on each "
                f"of the {len(common.functions)}, while the test here uses every run on them."
            )


def _rival_by(statistic: str, findings: Findings, first: str) -> tuple[str, int] | None:
    """Return the algorithm that most often ends below `first`, and on how many functions.

    Return None unless one is below more often than above, and clearly behind by the score.
    """
    common = findings.featured
    errors = findings.fixed_budgets[-1].errors[:, :, STATISTICS.index(statistic)]
    scales = common.suite.scales
    rounding = np.array([[scales[f].rounding if scales else 0] for f in common.functions])
    ours = errors[:, [common.names.index(first)]]
    lower, higher = (errors + rounding < ours).sum(axis=0), (ours + rounding < errors).sum(axis=0)
    margins = (lower - higher) * ~np.isin(common.names, findings.ranking.leading)
    best = int(margins.argmax())
    return (common.names[best], int(lower[best])) if margins[best] > 0 else None
