"""The sentence at the top of the page."""

from itertools import groupby

from ..wording import count, listing, number, opening
from .common_subset import CommonSubset
from .fixed_budget import FixedBudget
from .ranking import Ranking

_MOST_NAMED = 3


def verdict(common: CommonSubset, ranking: Ranking, fixed_budgets: list[FixedBudget]) -> str:
    start, titles = opening(common.scope), common.mentions
    if not common.functions:
        return f"{start} no function was run by all, so there is no ranking."
    if len(common.names) == 1:
        [(name, reached)] = ranking.reached.items()
        within = f"within {number(common.budget)}·D evaluations"
        return f"{start}, {titles[name]} reaches {reached[-1]:.1%} of the targets {within}."

    clauses: list[str] = []
    counts = []
    pairs = zip(ranking.leaders, fixed_budgets, strict=True)
    for names, group in groupby(pairs, key=lambda pair: pair[0]):
        results = [result for _, result in group]
        budgets = [f"{number(result.budget)}·D" for result in results]
        at = listing(budgets) + ("" if clauses else " evaluations")
        if not names:
            clauses.append(f"none has reached a target at {at}")
        elif len(names) == 1:
            clauses.append(f"{titles[names[0]]} leads at {at}")
        else:
            few = len(names) <= _MOST_NAMED
            who = listing(map(titles.__getitem__, names)) if few else f"{len(names)} algorithms"
            clauses.append(f"{who} share the lead at {at}")
        if len(names) == 1 or (names and results[-1] is fixed_budgets[-1]):
            counts.append(f"at {budgets[-1]}, {_wins(names, common, results[-1])}")
    sentences = [f"{start}, {'; '.join(clauses)}."]
    if counts:
        sentences.append(f"Lowest mean error, ties included: {'; '.join(counts)}.")
    if ranking.too_few_runs:
        sentences.append("The runs are too few to tell any gap from chance.")
    return " ".join(sentences)


def _wins(leaders: list[str], common: CommonSubset, result: FixedBudget) -> str:
    """Many targets on a few functions can make a leader, so say how broad the lead is."""
    titles = common.mentions
    wins = dict(zip(titles.values(), result.lowest.sum(axis=0), strict=True))
    first, *others = sorted((titles[n] for n in leaders), key=lambda n: -wins[n])[:_MOST_NAMED]
    parts = [f"{first} on {wins[first]} of {count(len(common.functions), 'function')}"]
    text = listing(parts + [f"{name} on {wins[name]}" for name in others])
    most = max(wins, key=wins.__getitem__)
    return f"{text}, but {most} on {wins[most]}" if wins[most] > wins[first] else text
