"""The tables with a row for each algorithm or option: the ranking, sweeps and timing."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...analysis.findings import Findings
from ...analysis.study import Study
from ...model import Effort
from ...wording import budget_text, listing, ordinal, within
from ..places import Place
from .captions import all_functions
from .latex import bold, cell, tabular, text

# The lines of a table that fit on a page, below its caption.
_MOST_LINES = 50
_NAME_WIDTH, _LETTERS_PER_LINE = "22em", 40


class LatexTable(NamedTuple):
    """A bare `tabular` that fits on a page, and its caption as plain text."""

    latex: str
    caption: str


def ranking(findings: Findings, places: Mapping[str, Place]) -> Iterator[LatexTable]:
    """Yield the ranking of all algorithms. `places` has their places in COCO's archive."""
    common, found = findings.common, findings.ranking
    several = len(found.standings) > 1
    head = ["", "Algorithm", "Score", r"95\% interval"]
    head += [text(budget_text(budget)) for budget in common.checkpoints]
    rows = []
    for standing in found.standings:
        name = standing.algorithm
        ends = "--".join(f"{100 * end:.1f}" for end in standing.interval or ()) or "--"
        score = bold(f"{100 * standing.area:.1f}", several and standing.leads)
        shares = [
            bold(f"{100 * share:.1f}", several and name in leaders)
            for share, leaders in zip(found.reached[name], found.leaders, strict=True)
        ]
        place = [ordinal(places[name].place) if name in places else "--"] * bool(places)
        rows.append([str(standing.rank), standing.label, score, ends, *shares, *place])
    caption = (
        f"Ranking{within(common.scope)} on {all_functions(findings)}. The score is the area under "
        f"the ECDF from D to {budget_text(common.budget)} evaluations, on a log axis. It is "
        "followed by the targets reached at each budget, all in percent."
    )
    caption += " Bold: the best, and those that a permutation test cannot put behind it." * several
    for place_of in list(places.values())[:1]:
        head.append("Archive")
        caption += (
            f" The last column is the place among {place_of.of - 1} algorithms of COCO’s archive "
            f"at {budget_text(place_of.budget)}."
        )
    return _over_pages("rl", head, rows, caption)


def sweeps(findings: Findings) -> Iterator[LatexTable]:
    """Yield, for each solver whose options were swept, the mean effect of each option's values."""
    head = ["Option", "Value", "Settings", "Mean score", "Effect"]
    for sweep in findings.sweeps:
        rows = [
            [option, value, str(settings), f"{100 * area:.2f}", _signed(100 * effect)]
            for option, values in sweep.effects.items()
            for value, settings, area, effect in values
        ]
        caption = (
            f"The options of {sweep.solver}{within(findings.common.scope)}: the mean score of the "
            "settings that share a value, and as its effect, the difference from the mean of all "
            "settings. The option with the largest effect comes first."
        )
        if not sweep.is_full_grid:
            caption += " The settings form no full grid, so the options’ effects are mixed."
        yield from _over_pages("ll", head, rows, caption)


def _signed(value: float) -> str:
    return f"${value:+z.2f}$"


def timing(study: Study) -> Iterator[LatexTable]:
    """Yield the time per evaluation of those algorithms that have a record of it."""
    rows, processors, known = [], set[str](), list[Effort]()
    for algorithm in study.algorithms:
        efforts = [algorithm.effort(scope) for scope in study.scopes]
        if algorithm.provenance and any(efforts):
            rows.append([algorithm.title, *(_microseconds(e) if e else "--" for e in efforts)])
            processors.update(algorithm.provenance.processors or ["an unrecorded processor"])
            known += filter(None, efforts)
    head = ["Algorithm", *(f"{scope}-D" if scope else "All problems" for scope in study.scopes)]
    has_cpu_time = [effort.cpu_seconds is not None for effort in known]
    caption = (
        f"Microseconds of {'CPU' if any(has_cpu_time) else 'wall'} time per evaluation, for "
        "solver, function and logging together, over all runs. Each run had one core of "
        f"{listing(sorted(processors) or [''])}."
    )
    if not all(has_cpu_time):
        caption += " † Wall time, since the CPU time of some of these runs was not stored."
    return _over_pages("l", head, rows, caption)


def _microseconds(effort: Effort) -> str:
    seconds, mark = (
        (effort.seconds, "†") if effort.cpu_seconds is None else (effort.cpu_seconds, "")
    )
    return text(f"{1e6 * seconds / effort.evaluations:,.1f}{mark}")


def _over_pages(
    alignment: str, head: list[str], rows: Sequence[list[str]], caption: str
) -> Iterator[LatexTable]:
    """Yield a table in parts that each fit on a page.

    The first columns, one for each letter of `alignment`, hold plain text, and the others LaTeX.
    """
    plain = len(alignment)
    longest = max((len(words) for row in rows for words in row[:plain]), default=1)
    most = max(1, _MOST_LINES // math.ceil(longest / _LETTERS_PER_LINE))
    cells = [[*(cell(words, _NAME_WIDTH) for words in row[:plain]), *row[plain:]] for row in rows]
    for part in split(len(rows), most):
        latex = tabular(alignment.ljust(len(head), "r"), [head], cells[part.start : part.stop])
        yield LatexTable(latex, "Continued. " * bool(part.start) + caption)


def split(total: int, most: int) -> list[range]:
    """Split `total` rows or columns into the fewest parts of at most `most`, of like sizes."""
    parts = math.ceil(total / most)
    return [range(total * part // parts, total * (part + 1) // parts) for part in range(parts)]
