"""Parts of sentences that the answers share."""

from collections.abc import Sequence

from ...wording import count, listing, number
from ..measures.common_subset import CommonSubset

_MOST_NAMED = 4


def named(common: CommonSubset, names: Sequence[str], conjunction: str = "and") -> str:
    """List algorithms by their labels, or the first few and the number of the others."""
    shown = names if len(names) <= _MOST_NAMED else names[: _MOST_NAMED - 1]
    rest = [count(len(names) - len(shown), "other")] if len(shown) < len(names) else []
    return listing([*(common.mentions[name] for name in shown), *rest], conjunction)


def evaluations(common: CommonSubset, budget: float) -> str:
    """Spell out a budget that is given per dimension, as in `5,000 evaluations`."""
    if common.scope is None:
        return f"{number(budget)} evaluation{'s' * (budget != 1)} per variable"
    return count(int(common.evaluations([budget], next(iter(common.instances)))[0]), "evaluation")


def function_noun(common: CommonSubset) -> str:
    """Return what the suite's members are called: users have problems, benchmarks functions."""
    return "problem" if common.suite.scales else "function"


def of_the_functions(common: CommonSubset, amount: int) -> str:
    """Return `on 3 of the 24 functions`, `on both problems` or the like."""
    total, noun = len(common.functions), function_noun(common)
    if amount < total:
        return f"on {amount} of the {total} {noun}s"
    return {1: f"on the one {noun}", 2: f"on both {noun}s"}.get(total, f"on all {total} {noun}s")


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
