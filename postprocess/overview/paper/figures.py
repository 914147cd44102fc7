"""The figures of a paper. Axes hold logarithms on a plain scale, which draws much faster."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ...analysis.common_subset import CommonSubset
from ...analysis.errors import convergence, plot_floor
from ...analysis.findings import Findings
from ...analysis.fixed_budget import RankComparison
from ...analysis.significance import LEVEL
from ...model import Floats, ProblemKey
from ..published import ARCHIVE_BUDGETS, Archived
from .canvas import WIDTH, draw_legend, draw_line, height_of, inches, line_style, wrapped, write

MOST_PANELS = 12
_X_TITLE = "Evaluations / dimension"
_ARCHIVE_BEST: dict[str, Any] = {"color": "0.45", "linewidth": 0.6}
_ARCHIVE_BAND = {"color": "0.87", "linewidth": 5, "solid_capstyle": "butt"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# By name, each algorithm's place in the report, which decides its looks.
Indexes = Mapping[str, int]


def draw_ecdf(figure: Figure, findings: Findings, indexes: Indexes, band: Archived | None) -> None:
    """Only what was measured."""
    entries = _legend_entries(findings.common, indexes)
    if band:
        entries |= {"archive: best": _ARCHIVE_BEST, "archive: quartiles": _ARCHIVE_BAND}
    bottom = draw_legend(figure, entries) + 0.34
    figure.set_size_inches(WIDTH, bottom + 1.9)
    axes = _panel(figure, 0.42, bottom, WIDTH - 0.54, 1.82)
    right = max(0.5, math.log10(max(findings.common.ends.values())))
    highest = 0.0
    for name, curves in findings.curves.items():
        curve = curves["all"]
        x, y = np.log10(curve.budgets[: curve.measured]), 100 * curve.fractions[: curve.measured]
        _curve(axes, x, y, indexes[name], markers=5)
        highest = max(highest, y[-1])
    if band:
        x, (lower, _, upper, best) = np.log10(ARCHIVE_BUDGETS), band.band
        axes.fill_between(x, lower, upper, color=_ARCHIVE_BAND["color"], linewidth=0, zorder=0)
        axes.plot(x, best, zorder=1.9, **_ARCHIVE_BEST)
        highest = max(highest, float(np.interp(right, x, best)))
    top = next(share for share in (10, 25, 50, 75, 100.1) if highest <= share)
    axes.set(xlim=(0, 1.015 * right), ylim=(0, 1.02 * top))
    axes.set(xlabel=_X_TITLE, ylabel="Targets reached, %")
    _decades(axes.xaxis, most=8)


def draw_convergence(
    figure: Figure, common: CommonSubset, problems: Sequence[ProblemKey], indexes: Indexes
) -> None:
    """A panel for each problem, with the median error."""
    columns = 1 if len(problems) == 1 else 2 if len(problems) <= 4 else 3
    left, ticks = 0.14, 0.33
    width = (WIDTH - left - 0.08) / columns
    height = min(1.6, 0.85 * width - 0.15)
    names = common.suite.function_names
    titles = [wrapped(f"f{p.function} {names[p.function]}".strip(), width - 0.1) for p in problems]
    rows = [range(at, min(at + columns, len(problems))) for at in range(0, len(problems), columns)]
    steps = [height + 0.26 + max(height_of(titles[at]) for at in row) for row in rows]
    bottom = draw_legend(figure, _legend_entries(common, indexes)) + 0.14
    figure.set_size_inches(WIDTH, bottom + sum(steps))
    write(figure, WIDTH / 2, bottom - 0.05, _X_TITLE, "center")
    middle = (bottom + sum(steps) / 2) / figure.get_figheight()
    figure.text(0.005, middle, "Median error", rotation=90, va="center")
    for row, above in zip(rows, accumulate(steps), strict=True):
        y = bottom + sum(steps) - above + 0.18
        for column, at in enumerate(row):
            x = left + column * width
            _medians(
                _panel(figure, x + ticks, y, width - ticks, height), common, problems[at], indexes
            )
            write(
                figure,
                x + width,
                y + height + 0.05 + height_of(titles[at]) / 2,
                titles[at],
                "right",
            )


def _medians(axes: Axes, common: CommonSubset, problem: ProblemKey, indexes: Indexes) -> None:
    curves = {
        c.name: convergence(c.runs[problem], problem, common.suite) for c in common.competitors
    }
    floor = plot_floor(curves.values(), common.suite)
    for name, curve in curves.items():
        errors = np.log10(np.maximum(curve.quartiles[1], floor))
        _curve(axes, np.log10(curve.budgets), errors, indexes[name], markers=3, size=2.6)
    if any(curve.quartiles[1].min() <= floor for curve in curves.values()):
        axes.axhline(math.log10(floor), color="black", linewidth=0.6, linestyle=":", zorder=1.5)
    low, high = axes.get_ylim()
    axes.set_ylim(math.floor(low), max(math.ceil(high), math.floor(low) + 1))
    axes.set_xlim(min(0, axes.get_xlim()[0]), max(0.5, axes.get_xlim()[1]))
    _decades(axes.xaxis, most=3)
    _decades(axes.yaxis, most=4)


def draw_critical_differences(
    figure: Figure, titles: list[str], comparison: RankComparison
) -> None:
    """After Demšar (2006), with Holm's tests in place of Nemenyi's."""
    order = comparison.mean_ranks.argsort(kind="stable").tolist()
    ranks, count = comparison.mean_ranks[order], len(order)
    labels = [wrapped(f"{titles[a]} ({comparison.mean_ranks[a]:.2f})", 1.05) for a in order]
    margin = max(0.5, *map(inches, labels)) + 0.12
    places = margin + (ranks - 1) / (count - 1) * (WIDTH - 2 * margin)
    groups = _alike(order, comparison)
    # The outer ones end first, so that no lines cross.
    sides = [list(range((count + 1) // 2)), list(range(count - 1, (count - 1) // 2, -1))]
    depths = [list(accumulate(height_of(labels[at]) + 0.04 for at in side)) for side in sides]
    first_label = max(own[-1] for own in depths) + 0.03
    axis = first_label + 0.06 * len(groups) + 0.06
    figure.set_size_inches(WIDTH, axis + 0.36)
    thin: dict[str, Any] = {"color": "black", "linewidth": 0.6}
    draw_line(figure, [margin, WIDTH - margin], [axis] * 2, **thin)
    write(figure, WIDTH / 2, axis + 0.26, "Mean rank", "center")
    for rank in range(1, count + 1, math.ceil(count / 7)):
        x = margin + (rank - 1) / (count - 1) * (WIDTH - 2 * margin)
        draw_line(figure, [x, x], [axis, axis + 0.04], **thin)
        write(figure, x, axis + 0.11, str(rank), "center")
    for side, ends, outwards in zip(sides, depths, (-1, 1), strict=True):
        edge = WIDTH / 2 + outwards * (WIDTH / 2 - margin + 0.05)
        for at, depth in zip(side, ends, strict=True):
            y = first_label - depth + height_of(labels[at]) / 2
            draw_line(figure, [places[at], places[at], edge], [axis, y, y], **thin)
            write(
                figure, edge + outwards * 0.03, y, labels[at], "left" if outwards > 0 else "right"
            )
    for row, (first, last) in enumerate(groups):
        y = axis - 0.06 * (row + 1)
        ends = [places[first] - 0.02, places[last] + 0.02]
        draw_line(figure, ends, [y, y], color="black", linewidth=2, solid_capstyle="butt")


def _alike(order: list[int], comparison: RankComparison) -> list[tuple[int, int]]:
    """The longest stretches of `order` in which no pair differs. A p-value falls with the gap."""
    assert comparison.pairwise is not None
    groups: list[tuple[int, int]] = []
    for first, algorithm in enumerate(order):
        last = first + int((comparison.pairwise[algorithm, order[first + 1 :]] >= LEVEL).sum())
        if last > (max(first, groups[-1][1]) if groups else first):
            groups.append((first, last))
    return groups


def _legend_entries(common: CommonSubset, indexes: Indexes) -> dict[str, Mapping[str, Any]]:
    return {title: line_style(indexes[name]) for name, title in common.titles.items()}


def _panel(figure: Figure, x: float, y: float, width: float, height: float) -> Axes:
    """In inches."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((x / across, y / up, width / across, height / up), axisbelow=True)
    axes.grid()
    return axes


def _curve(axes: Axes, x: Floats, y: Floats, index: int, markers: int, size: float = 3.6) -> None:
    """Each algorithm has its markers at other places."""
    every = max(1, len(x) // markers)
    spacing = (3 * index + every // 2) % every, every
    axes.plot(x, y, markevery=spacing, markersize=size, **line_style(index))


def _decades(axis: Axis, most: int) -> None:
    low, high = axis.get_view_interval()
    step = max(1, math.ceil((math.floor(high) - math.ceil(low) + 1) / most))
    exponents = range(step * math.ceil(low / step), math.floor(high) + 1, step)
    axis.set_ticks(exponents, ["10" + str(e).translate(_SUPERSCRIPTS) for e in exponents])
