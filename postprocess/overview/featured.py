"""Which algorithms the page shows in detail, and in which styles."""

from typing import NamedTuple

from ..analysis.study import Study
from ..model import Algorithm, Scope
from ..palette import COLOURS, Style, style

# With more algorithms than colours, the plots start with the best so many.
_PLOTTED_OF_MANY = 6


class Featured(NamedTuple):
    """The algorithms that have curves and columns in one scope."""

    styles: dict[str, Style]
    """By name, in the order of the legend."""
    plotted: list[str]
    """The names of those that the plots show at first. Their colours all differ."""


def featured_in(study: Study, scope: Scope) -> Featured:
    """Give few algorithms the styles that they have in cocopp's figures, and many theirs by rank.

    By their place in the report, the best of many could all get the same colour.
    """
    findings = study.scopes[scope]
    names = findings.featured.names
    if len(study.algorithms) <= len(COLOURS):
        styles = {algorithm.name: style(index) for index, algorithm in enumerate(study.algorithms)}
        return Featured({name: styles[name] for name in names}, names)
    ranked = [name for name in findings.ranking.order if name in names] or names
    plotted = ranked if len(ranked) <= len(COLOURS) else ranked[:_PLOTTED_OF_MANY]
    if findings.pairwise and findings.pairwise.against not in plotted:
        plotted.append(findings.pairwise.against)
    order = dict.fromkeys([*plotted, *ranked])
    return Featured({name: style(index) for index, name in enumerate(order)}, plotted)


def has_unfeatured(study: Study) -> bool:
    """Tell whether some scope ranks more algorithms than it features."""
    return any(found.featured.names != found.common.names for found in study.scopes.values())


def described_algorithms(study: Study) -> list[Algorithm]:
    """Return those whose settings the page lists: all, or of very many, the featured ones."""
    if not has_unfeatured(study):
        return study.algorithms
    names = {name for found in study.scopes.values() for name in found.featured.names}
    return [algorithm for algorithm in study.algorithms if algorithm.name in names]
