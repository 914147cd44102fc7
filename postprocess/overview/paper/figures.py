"""The figures of a paper: the ECDF, convergence curves and the critical-difference diagram."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ...analysis.findings import Findings
from ...analysis.fixed_budget import RankComparison
from ...analysis.measures.common_subset import CommonSubset
from ...analysis.measures.errors import convergence, plot_floor
from ...analysis.significance import LEVEL
from ...model import ProblemKey
from ..published import ARCHIVE_BUDGETS, Archived
from .canvas import FONT_SIZE, LINE_STYLES, WIDTH, add_legend, line_style, wrapped
from .captions import plots_gap

MOST_PANELS = 12
# Of more algorithms than the first number, only the best so many get a curve.
_MOST_CURVES, _CURVES_OF_MANY = 12, 7
_X_TITLE = "Evaluations / dimension"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LINE_HEIGHT = 1.25 * FONT_SIZE / 72

# The algorithms to draw: by name, the index of each one's line style.
Styles = Mapping[str, int]


def curves_to_draw(findings: Findings, names: Sequence[str]) -> Styles:
    """Choose the algorithms that get a curve: all, or of many, the best few and the chosen one.

    `names` has all algorithms of the report. While the styles suffice, each keeps its own.
    """
    drawn = findings.common.names
    if findings.pairwise and len(drawn) > _MOST_CURVES:
        best = findings.ranking.order[:_CURVES_OF_MANY]
        names = drawn = list(dict.fromkeys([*best, findings.pairwise.against]))
    return {name: (names if len(names) <= LINE_STYLES else drawn).index(name) for name in drawn}


def draw_ecdf(figure: Figure, findings: Findings, styles: Styles, band: Archived | None) -> None:
    """Draw the share of targets reached, as far as it was measured: without simulated restarts."""
    common, axes, entries = findings.common, figure.add_subplot(), dict[str, Artist]()
    right, highest = max(3, *(common.ends[name] for name in styles)), 0.0
    for name, style in styles.items():
        curve = findings.curves[name]["all"]
        x, y = curve.budgets[: curve.measured], 100 * curve.fractions[: curve.measured]
        [entries[common.titles[name]]] = axes.plot(x, y, **line_style(style))
        highest = max(highest, y[-1])
    if band:
        x, (lower, _, upper, best) = ARCHIVE_BUDGETS, band.band
        [entries["archive: best"]] = axes.plot(x, best, color="0.45", linewidth=0.6, zorder=1.9)
        entries["archive: quartiles"] = axes.fill_between(x, lower, upper, color="0.87", zorder=0)
        highest = max(highest, float(np.interp(np.log(right), np.log(x), best)))
    top = next(share for share in (10, 25, 50, 75, 100.1) if highest <= share)
    axes.set(xscale="log", xlim=(1, right**1.015), ylim=(0, 1.02 * top))
    axes.set(xlabel=_X_TITLE, ylabel="Targets reached, %")
    _label_decades(axes.xaxis)
    add_legend(figure, entries, 2.25)


def draw_convergence(
    figure: Figure, common: CommonSubset, problems: Sequence[ProblemKey], styles: Styles
) -> None:
    """Draw a panel for each problem, with each algorithm's median error."""
    columns = 1 if len(problems) == 1 else 2 if len(problems) <= 4 else 3
    rows, width = math.ceil(len(problems) / columns), WIDTH / columns - 0.4
    titles = [wrapped(common.suite.function_title(p.function), width) for p in problems]
    for at, (problem, title) in enumerate(zip(problems, titles, strict=True), start=1):
        axes = figure.add_subplot(rows, columns, at)
        axes.set_title(title)
        entries = _draw_medians(axes, common, problem, styles)
    height = 0.2 + rows * (min(1.6, width) + 0.25 + _LINE_HEIGHT * max(map(_lines, titles)))
    add_legend(figure, entries, height)
    has_only_gaps = all(plots_gap(common.suite, problem.function) for problem in problems)
    y_title = "Median gap to best found" if has_only_gaps else "Median error"
    figure.supylabel(y_title, y=height / 2 / figure.get_figheight())
    figure.supxlabel(_X_TITLE)


def _draw_medians(
    axes: Axes, common: CommonSubset, problem: ProblemKey, styles: Styles
) -> dict[str, Artist]:
    """Draw one panel, and return its lines by label."""
    runs = {competitor.name: competitor.runs[problem] for competitor in common.competitors}
    curves = [convergence(runs[name], problem, common.suite) for name in styles]
    floor, lines = plot_floor(curves, common.suite), dict[str, Artist]()
    medians = [np.maximum(curve.quartiles[1], floor) for curve in curves]
    finite = [error for median in medians for error in median if error < np.inf] or [1]
    # Matplotlib's own margins and outer ticks overflow on errors near the largest float.
    with np.errstate(over="ignore"):
        low, high = 10 ** (np.floor(np.log10([min(finite), max(finite)])) + np.array([-0.3, 1.1]))
        high = min(high, np.finfo(float).max)
        ticks = LogLocator(numticks=4).tick_values(low, high)
    right = 1.3 * max(3, *(curve.budgets[-1] for curve in curves))
    axes.set(xscale="log", yscale="log", xlim=(0.8 / problem.dimension, right), ylim=(low, high))
    axes.set_yticks(ticks[(low <= ticks) & (ticks <= high)])
    axes.xaxis.set_major_locator(LogLocator(numticks=3))
    axes.minorticks_off()
    _label_decades(axes.xaxis, axes.yaxis)
    for (name, style), curve, median in zip(styles.items(), curves, medians, strict=True):
        # Matplotlib cannot space the markers of a line that has only infinite points.
        x, y = curve.budgets[median < np.inf], median[median < np.inf]
        [lines[common.titles[name]]] = axes.plot(x, y, **line_style(style))
    if min(finite) <= floor:
        axes.axhline(floor, color="black", linewidth=0.6, linestyle=":", zorder=1.5)
    return lines


def draw_critical_differences(
    figure: Figure, titles: list[str], comparison: RankComparison
) -> None:
    """Draw the diagram of mean ranks of Demšar (2006), with Holm's tests in place of Nemenyi's."""
    order = comparison.mean_ranks.argsort(kind="stable").tolist()
    ranks, count, groups = comparison.mean_ranks[order], len(order), _alike(order, comparison)
    axes = figure.add_subplot(xlim=(1 - count / 20, count * 1.05))
    # The y axis counts lines of text, downwards.
    for row, (first, last) in enumerate(groups, start=1):
        axes.plot(ranks[[first, last]], [row / 2] * 2, color="black", linewidth=2)
    # The better half has its labels on the left. The outer ones end first, so no lines cross.
    halves: dict[Literal["left", "right"], list[int]] = {
        "left": order[: (count + 1) // 2],
        "right": order[: (count - 1) // 2 : -1],
    }
    bottom = 0.0
    for (side, half), edge in zip(halves.items(), axes.get_xlim(), strict=True):
        labels = [wrapped(f"{titles[a]} ({comparison.mean_ranks[a]:.2f})", 1.05) for a in half]
        ends = list(accumulate((_lines(text) + 0.4 for text in labels), initial=len(groups) / 2))
        middles, bottom = np.convolve(ends, [0.5, 0.5], "valid") + 0.4, max(bottom, ends[-1] + 0.4)
        for rank, y in zip(comparison.mean_ranks[half], middles, strict=True):
            axes.plot([rank, rank, edge], [0, y, y], color="black", linewidth=0.6)
        margin = axes.secondary_yaxis(side)
        margin.set_yticks(middles, labels)
        margin.spines[:].set_visible(False)
    axes.set(ylim=(bottom, 0), yticks=[], xticks=range(1, count + 1, math.ceil(count / 5)))
    axes.set_xlabel("Mean rank")
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
    figure.set_figheight(0.45 + _LINE_HEIGHT * bottom)


def _alike(order: list[int], comparison: RankComparison) -> list[tuple[int, int]]:
    """Return the first and last place of each longest stretch of `order` where no pair differs.

    It relies on the p-value falling as the gap in mean rank grows.
    """
    assert comparison.pairwise is not None
    groups: list[tuple[int, int]] = []
    for first, algorithm in enumerate(order):
        last = first + int((comparison.pairwise[algorithm, order[first + 1 :]] >= LEVEL).sum())
        if last > (max(first, groups[-1][1]) if groups else first):
            groups.append((first, last))
    return groups


def _label_decades(*log_axes: Axis) -> None:
    """Write the powers of ten in plain text, which is much faster than Matplotlib's mathtext."""
    for axis in log_axes:
        axis.set_major_formatter(
            lambda x, _: "10" + f"{math.log10(x):z.0f}".translate(_SUPERSCRIPTS)
        )
        axis.set_minor_formatter(NullFormatter())


def _lines(text: str) -> int:
    return 1 + text.count("\n")
