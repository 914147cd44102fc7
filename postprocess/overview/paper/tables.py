"""The tables of a paper. Each is a bare `tabular` with its caption."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...analysis.errors import STATISTICS
from ...analysis.findings import Findings
from ...analysis.significance import LEVEL
from ...analysis.study import Study
from ...wording import count, listing, number, ordinal, ranges, within
from ..places import Place
from .latex import bold, cell, scientific, tabular, text

_NAME_WIDTH, _COLUMN_WIDTH = "12em", "9em"
_MOST_COLUMNS, _MOST_ROWS = 4, 40


class LatexTable(NamedTuple):
    latex: str
    caption: str
    """Plain text."""


def ranking(findings: Findings, places: Mapping[str, Place]) -> LatexTable:
    common, found = findings.common, findings.ranking
    several = len(found.standings) > 1
    head = ["", "Algorithm", "Area", r"95\% interval"]
    head += [text(f"{number(budget)}·D") for budget in common.checkpoints]
    rows = []
    for standing in found.standings:
        name = standing.algorithm
        ends = "--".join(f"{100 * end:.1f}" for end in standing.interval or ()) or "--"
        area = bold(f"{100 * standing.area:.1f}", several and standing.leads)
        shares = [
            bold(f"{100 * share:.1f}", several and name in leaders)
            for share, leaders in zip(found.reached[name], found.leaders, strict=True)
        ]
        place = [ordinal(places[name].place) if name in places else "--"] * bool(places)
        rows.append(
            [str(standing.rank), cell(standing.label, _NAME_WIDTH), area, ends, *shares, *place]
        )
    caption = (
        f"Ranking{within(common.scope)} on {ranges(common.functions, 'f')}, by the area under the "
        f"ECDF from D to {number(common.budget)}·D evaluations, and the targets reached at each "
        "budget, all in percent."
    )
    caption += " Bold: the best, and those that a permutation test cannot put behind it." * several
    for place_of in list(places.values())[:1]:
        head.append("Archive")
        caption += (
            f" The last column is the place among {place_of.of - 1} algorithms of COCO’s archive "
            f"at {number(place_of.budget)}·D."
        )
    return LatexTable(tabular("rl" + "r" * (len(head) - 2), [head], rows), caption)


def errors(findings: Findings) -> Iterator[LatexTable]:
    """At the common budget, in as many parts as a page's size demands."""
    common, result = findings.common, findings.fixed_budgets[-1]
    suite, titles, comparison = common.suite, list(common.titles.values()), result.comparison
    mean, deviation = STATISTICS.index("mean"), STATISTICS.index("deviation")
    caption = (
        f"Mean error ± standard deviation{within(common.scope)} after {number(result.budget)}·D "
        f"evaluations{', or the whole budget if that is less' * common.is_uneven}."
    )
    if suite.floor is not None:
        caption += f" Errors up to {suite.floor:g} count as 0."
    if unknown := [f for f, scale in suite.scales.items() if not scale.is_optimum]:
        caption += f" On {ranges(unknown, 'f')}, errors are distances from the best value found."
    caption += " Some errors are upper bounds, from the last line logged." * bool(
        result.inexact_runs
    )
    tests = []
    if comparison:
        caption += " Bold: the lowest mean."
        caption += " Ranks use equally many runs of each algorithm." * result.ranks_use_fewer_runs
        tests.append(["Friedman rank", *(f"{rank:.2f}" for rank in comparison.mean_ranks)])
        tests.append(["Best on", *(f"{wins:.0f}" for wins in comparison.wins)])
    if comparison and comparison.pairwise is not None:
        best = int(comparison.mean_ranks.argmin())
        against = [
            "--" if column == best else bold(_p_value(p), p < LEVEL)
            for column, p in enumerate(comparison.pairwise[best])
        ]
        tests.append(["$p$ against the best", *against])
        caption += (
            f" {'The sign test' if len(titles) == 2 else 'Friedman’s test'} over "
            f"{count(len(common.functions), 'function')} gives p = {comparison.p_value:.2g}; the "
            "pairwise p-values have Holm’s correction."
        )

    def entry(row: int, column: int) -> str:
        values = result.errors[row, column]
        lowest = bool(comparison and result.lowest[row, column])
        return rf"{bold(scientific(values[mean]), lowest)} $\pm$ {scientific(values[deviation])}"

    names = [f"f{function} {suite.function_names[function]}" for function in common.functions]
    for columns in _parts(len(titles), _MOST_COLUMNS):
        head = ["Function", *(cell(titles[column], _COLUMN_WIDTH) for column in columns)]
        for rows in _parts(len(names), _MOST_ROWS):
            body = [[cell(names[r], _NAME_WIDTH), *(entry(r, c) for c in columns)] for r in rows]
            foot = [
                [row[0], *(row[1 + c] for c in columns)] for row in tests if rows.stop == len(names)
            ]
            yield LatexTable(tabular("l" * len(head), [head], body, foot), caption)


def timing(study: Study) -> LatexTable | None:
    """None if no algorithm has a record of its time."""
    rows, processors = [], set[str]()
    for algorithm in study.algorithms:
        efforts = [algorithm.effort(scope) for scope in study.scopes]
        if algorithm.provenance and any(efforts):
            times = [f"{1e6 * e.seconds / e.evaluations:,.1f}" if e else "--" for e in efforts]
            rows.append([cell(algorithm.title, _NAME_WIDTH), *times])
            processors.update(algorithm.provenance.processors or ["an unrecorded processor"])
    head = ["Algorithm", *(f"{scope}-D" if scope else "All problems" for scope in study.scopes)]
    caption = (
        "CPU timing: microseconds of wall time per evaluation, for solver, function and logging "
        f"together, over all runs. Each run had one core of {listing(sorted(processors) or [''])}."
    )
    return (
        LatexTable(tabular("l" + "r" * len(study.scopes), [head], rows), caption) if rows else None
    )


def _p_value(p: float) -> str:
    return "$<$0.001" if p < 0.001 else f"{p:.3f}"


def _parts(total: int, most: int) -> list[range]:
    """As few as will do, and of like sizes."""
    parts = -(-total // most)
    return [range(total * part // parts, total * (part + 1) // parts) for part in range(parts)]
