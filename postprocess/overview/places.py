"""Where the report's algorithms stand among those of COCO's archive, and beside the papers'."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..analysis.findings import Findings
from ..analysis.measures.common_subset import common_subset
from ..analysis.measures.competitor import Competitor
from ..analysis.measures.ecdf import curves
from ..analysis.study import Study
from ..model import Scope
from ..wording import count, listing, number, ordinal
from .published import ARCHIVE_BUDGETS, TIE, Archived, archived
from .references import papers_beside, references

_MOST_NAMED = 3


class Place(NamedTuple):
    budget: float
    percent: float
    place: int
    """One more than the number of archived algorithms that reach more targets."""
    of: int
    """The archived algorithms, and this one."""
    ties: int


# By algorithm and group, at the archive's budgets up to the algorithm's own.
ScopePlaces = dict[str, dict[str, list[Place]]]
Places = dict[Scope, ScopePlaces]


def places_in_archive(study: Study) -> Places:
    """An algorithm has places in each group of which it ran all functions."""
    return {
        scope: {c.name: own for c in found.common.competitors if (own := dict(_places(found, c)))}
        for scope, found in study.scopes.items()
        if archived(study.suite.name, scope)
    }


def _places(findings: Findings, competitor: Competitor) -> Iterator[tuple[str, list[Place]]]:
    """From all its runs, so that a place does not depend on the others in the report."""
    common, own = findings.common, findings.curves[competitor.name]
    alone = common_subset([competitor], common.scope, common.suite)
    if alone.instances != common.instances:
        own = curves(alone, competitor)
    budgets = ARCHIVE_BUDGETS[common.ends[competitor.name] >= ARCHIVE_BUDGETS].tolist()
    for group, entries in archived(common.suite.name, common.scope).items():
        if budgets and set(common.suite.groups[group].functions) <= set(alone.functions):
            yield group, places_among(entries, (100 * own[group].at(budgets)).round(4).tolist())


def places_among(entries: Archived, percents: Sequence[float]) -> list[Place]:
    """Of a curve at the first of the archive's budgets."""
    gaps = entries.percents[:, : len(percents)] - percents
    ahead, ties = (gaps > 0).sum(axis=0), (abs(gaps) < TIE).sum(axis=0)
    rows = zip(ARCHIVE_BUDGETS.tolist(), percents, ahead.tolist(), ties.tolist(), strict=False)
    return [Place(b, p, 1 + more, 1 + len(entries.names), tied) for b, p, more, tied in rows]


def headline_places(findings: Findings, places: ScopePlaces) -> dict[str, Place]:
    """Return the rank in COCO's archive of each algorithm that has run all functions.

    It is that at the largest of the archive's budgets that all the report's algorithms have run.
    """
    last = int((findings.common.budget >= ARCHIVE_BUDGETS).sum()) - 1
    return {name: own["all"][last] for name, own in places.items() if "all" in own and last >= 0}


def archive_verdict(findings: Findings, places: ScopePlaces) -> str:
    """Say in a sentence where the algorithms stand in the archive, or "" if none has a rank."""
    titles, headline = findings.common.mentions, headline_places(findings, places)
    if not headline:
        return ""
    first, *others = sorted(headline, key=lambda name: -headline[name].percent)
    top = headline[first]
    text = (
        f"In COCO’s archive, {titles[first]} would be {ordinal(top.place)} of {top.of} at "
        f"{number(top.budget)}·D"
    )
    text += f", within a point of {count(top.ties, 'other')}" if top.ties else ""
    if others:
        named = [f"{titles[n]} {ordinal(headline[n].place)}" for n in others[: _MOST_NAMED - 1]]
        if rest := [headline[name].place for name in others[_MOST_NAMED - 1 :]]:
            span = " to ".join(dict.fromkeys(map(ordinal, (min(rest), max(rest)))))
            named.append(f"the rest {span}" if rest[1:] else f"{titles[others[-1]]} {span}")
        return f"{text}; {listing(named)}."
    decades = [own for own in places[first]["all"][2::2] if own.budget < top.budget]
    earlier = [f"{ordinal(own.place)} at {number(own.budget)}·D" for own in decades]
    return f"{text}; it is {listing(earlier)}." if earlier else f"{text}."


def papers_verdict(findings: Findings, places: ScopePlaces) -> str:
    """The best algorithm beside our runs of those papers' methods that the report lacks."""
    common, headline = findings.common, headline_places(findings, places)
    if not headline:
        return ""
    name, top = max(headline.items(), key=lambda item: item[1].percent)
    at = ARCHIVE_BUDGETS.tolist().index(top.budget)
    absent = papers_beside(competitor.algorithm for competitor in common.competitors)
    others = {
        own.solver: own.groups["all"][at]
        for own in references(common.suite.name, common.scope)
        if own.solver in absent and at < len(own.groups["all"])
    }
    sides: dict[str, list[str]] = {}
    for solver, percent in sorted(others.items(), key=lambda item: -item[1]):
        gap = top.percent - percent
        side = "level with" if abs(gap) < TIE else "ahead of" if gap > 0 else "behind"
        sides.setdefault(side, []).append(f"{solver} ({percent:.1f})")
    if not sides:
        return ""
    return (
        f"Beside bbobkit’s own runs of the papers’ methods, at {number(top.budget)}·D, "
        f"{common.mentions[name]} ({top.percent:.1f}) is "
        f"{'; '.join(f'{side} {listing(solvers)}' for side, solvers in sides.items())}."
    )
