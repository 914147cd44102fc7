"""The names and phrases that the paper's figures, tables and captions share."""

from collections.abc import Sequence

from ...analysis.findings import Findings
from ...model import ScoredSuite
from ...wording import count, listing, ranges

_MOST_NAMED = 4


def function_list(suite: ScoredSuite, functions: Sequence[int]) -> str:
    """Return `f1–f5, f9`, or the names of a user's problems."""
    if not suite.scales:
        return ranges(functions, "f")
    return listing(suite.function_names[function] for function in functions)


def all_functions(findings: Findings) -> str:
    """Name the functions that are compared. If a user has many problems, only count them."""
    suite, functions = findings.common.suite, findings.common.functions
    if suite.scales and len(functions) > _MOST_NAMED:
        return count(len(functions), "problem")
    return function_list(suite, functions)


def shows_values(suite: ScoredSuite, function: int) -> bool:
    """Tell whether a problem has no declared optimum, and so has values rather than errors."""
    return function in suite.scales and not suite.scales[function].is_optimum


def plots_gap(suite: ScoredSuite, function: int) -> bool:
    """Tell whether a problem's curves show the gap to the best value found, not the error.

    They do if it has no declared optimum, or if a run has passed the declared one.
    """
    scale = suite.scales.get(function)
    return scale is not None and (scale.is_refuted or not scale.is_optimum)


def selection(findings: Findings, shown: Sequence[str]) -> str:
    """Return a sentence that says which algorithms are shown, or nothing if all are."""
    order = findings.ranking.order
    if len(shown) == len(order):
        return ""
    best = next(place for place, name in enumerate(order) if name not in shown)
    others = [findings.common.mentions[name] for name in order[best:] if name in shown]
    whom = listing([f"the {best} with the best scores", *others])
    return f" Of the {len(order):,} algorithms, only these are shown: {whom}."
