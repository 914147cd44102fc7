"""The tables with a row for each function: the final errors, and the pairwise tests on them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise as neighbours
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...analysis.findings import Findings
from ...analysis.measures.common_subset import CommonSubset
from ...analysis.measures.errors import STATISTICS
from ...analysis.opening.phrases import function_noun
from ...analysis.pairwise import LOSS, TIE, WIN
from ...analysis.significance import LEVEL
from ...model import Floats, Scale
from ...wording import budget_text, count, within
from .captions import selection, shows_values
from .latex import bold, cell, scientific, significant, tabular, text
from .tables import LatexTable, split

_NAME_WIDTH, _COLUMN_WIDTH = "12em", "9em"
_MOST_COLUMNS, _MOST_ROWS = 4, 40
_FEWEST_DIGITS = 6
_SIGNS = {WIN: "$+$", TIE: "$=$", LOSS: "$-$"}


class _Column(NamedTuple):
    """One algorithm's title as plain text, and in LaTeX its cells by function and below them."""

    title: str
    cells: list[str]
    foot: list[str]


def errors(findings: Findings) -> Iterator[LatexTable]:
    """Yield the featured algorithms' mean errors at the common budget, with Friedman's ranks."""
    featured, result = findings.featured, findings.fixed_budgets[-1]
    comparison, caption = result.comparison, _caption(findings)
    means, deviations = (result.errors[..., STATISTICS.index(s)].T for s in ("mean", "deviation"))
    cells = _cells(featured, means, deviations, result.lowest.T if comparison else None)
    foot: dict[str, list[str]] = {}
    if comparison:
        caption += " Bold: the lowest mean."
        if featured is not findings.common:
            caption += " Bold type, ranks and tests are among those shown."
        caption += " Ranks use equally many runs of each algorithm." * result.ranks_use_fewer_runs
        foot["Friedman rank"] = [f"{rank:.2f}" for rank in comparison.mean_ranks]
        foot["Best on"] = [f"{wins:.0f}" for wins in comparison.wins]
    if comparison and comparison.pairwise is not None:
        best = int(comparison.mean_ranks.argmin())
        foot["$p$ against the best"] = [
            "--" if column == best else bold(_p_value(p), p < LEVEL)
            for column, p in enumerate(comparison.pairwise[best])
        ]
        caption += (
            f" {'The sign test' if len(cells) == 2 else 'Friedman’s test'} over "
            f"{count(len(featured.functions), function_noun(featured))} gives "
            f"p = {comparison.p_value:.3g}; the pairwise p-values have Holm’s correction."
        )
    columns = [
        _Column(title, cells[at], [row[at] for row in foot.values()])
        for at, title in enumerate(featured.titles.values())
    ]
    return _over_pages(featured, [], columns, list(foot), caption)


def pairwise(findings: Findings) -> Iterator[LatexTable]:
    """Yield the rank-sum tests of the chosen algorithm against each other featured one."""
    featured, tests = findings.featured, findings.pairwise
    if tests is None:
        return
    rivals = [name for name in featured.names if name != tests.against]
    names = [tests.against, *rivals]
    own, *theirs = _cells(
        featured, [tests.means[name] for name in names], [tests.deviations[name] for name in names]
    )
    columns = []
    for name, cells in zip(rivals, theirs, strict=True):
        duel = tests.duels[name]
        signs = [_SIGNS[outcome] for outcome in duel.outcomes(corrected=False)]
        signed = [f"{entry} ({sign})" for sign, entry in zip(signs, cells, strict=True)]
        totals = ["/".join(map(str, duel.totals(corrected))) for corrected in (False, True)]
        columns.append(_Column(featured.titles[name], signed, totals))
    runs = {len(o.trials) for c in featured.competitors for o in featured.part_of(c.runs).values()}
    each = f"{min(runs)} to " * (len(runs) > 1) + count(max(runs), "run")
    caption = (
        f"{_caption(findings)} A sign says that {featured.mentions[tests.against]} is better than "
        "(+), not significantly different from (=) or worse than (−) the column’s algorithm, by "
        f"Wilcoxon’s two-sided rank-sum test at the {LEVEL:.0%} level, on {each} of each. The "
        "signs are uncorrected; the last row has Holm’s correction over the "
        f"{function_noun(featured)}s of each column."
    )
    chosen = _Column(featured.titles[tests.against], own, ["", ""])
    foot = ["Total $+$/$=$/$-$", "With Holm's correction"]
    yield from _over_pages(featured, [chosen], columns, foot, caption)


def _caption(findings: Findings) -> str:
    """Return the sentences that say what the numbers in a table's cells are."""
    featured, result = findings.featured, findings.fixed_budgets[-1]
    suite = featured.suite
    has_only_values = all(shows_values(suite, function) for function in featured.functions)
    caption = (
        f"Mean {'objective value' if has_only_values else 'error'} ± standard deviation"
        f"{within(featured.scope)} after {budget_text(featured.budget)} evaluations"
        f"{', or the whole budget if that is less' * featured.is_uneven}."
    )
    if _is_mixed(featured):
        caption += " Rows with † show the objective’s value instead."
    if suite.floor is not None:
        caption += f" Errors up to {suite.floor:g} count as 0."
    if result.inexact_runs:
        caption += " Some results are upper bounds, from the last line logged."
    return caption + selection(findings, featured.names)


def _is_mixed(common: CommonSubset) -> bool:
    """Tell whether some rows show errors and others the objective's values."""
    return len({shows_values(common.suite, function) for function in common.functions}) > 1


def _cells(
    common: CommonSubset,
    means: Sequence[Floats] | Floats,
    deviations: Sequence[Floats] | Floats,
    is_bold: NDArray[np.bool_] | None = None,
) -> list[list[str]]:
    """Spell `mean ± deviation`. The arguments and the result are by algorithm, then function."""
    by_function = [
        _values(row, common.suite.scales[function])
        if shows_values(common.suite, function)
        else list(map(scientific, row))
        for function, row in zip(common.functions, np.transpose(means).tolist(), strict=True)
    ]
    return [
        [
            bold(spelt[column], is_bold is not None and is_bold[column, row])
            + rf" $\pm$ {scientific(own[row])}"
            for row, spelt in enumerate(by_function)
        ]
        for column, own in enumerate(deviations)
    ]


def _values(mean_errors: list[float], scale: Scale) -> list[str]:
    """Spell the objective's mean values on one problem, with the digits that tell them apart."""
    values = [scale.zero + error for error in mean_errors]
    digits = _FEWEST_DIGITS
    for low, high in neighbours(sorted(filter(math.isfinite, values))):
        if scale.rounding < high - low < math.inf:
            # Down to the second digit of the gap between them.
            digits = max(digits, _decade(max(-low, high)) - _decade(high - low) + 2)
    return [significant(value, min(digits, _known_digits(value, scale))) for value in values]


def _known_digits(value: float, scale: Scale) -> int:
    """Return how many digits of a value survive the subtraction and addition of `scale.zero`."""
    if not 0 < abs(value) < math.inf:
        return 1
    return max(1, _decade(abs(value)) - _decade(math.ulp(max(abs(value), abs(scale.zero)))))


def _decade(value: float) -> int:
    return math.floor(math.log10(value))


def _over_pages(
    common: CommonSubset,
    repeated: list[_Column],
    columns: list[_Column],
    foot_titles: list[str],
    caption: str,
) -> Iterator[LatexTable]:
    """Yield a table in parts that fit on a page. Each starts with the `repeated` columns."""
    names = [
        cell(common.suite.function_title(function), _NAME_WIDTH)
        + text("†") * (_is_mixed(common) and shows_values(common.suite, function))
        for function in common.functions
    ]
    first = _Column(function_noun(common).capitalize(), names, foot_titles)
    for across in split(len(columns), _MOST_COLUMNS - len(repeated)):
        part = [first, *repeated, *columns[across.start : across.stop]]
        head = [cell(column.title, _COLUMN_WIDTH) for column in part]
        for down in split(len(names), _MOST_ROWS):
            body = [[column.cells[row] for column in part] for row in down]
            foot = zip(*(c.foot for c in part), strict=True) if down.stop == len(names) else []
            yield LatexTable(tabular("l" * len(part), [head], body, foot), caption)


def _p_value(p: float) -> str:
    return "$<$0.001" if p < 0.001 else f"{p:.3f}"
