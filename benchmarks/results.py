"""The tables and the figure of docs/results.md, from the ecdf.csv of a report."""

import argparse
import csv
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bbobkit.postprocess.overview.published import ARCHIVE_BUDGETS, archived
from bbobkit.solvers.core.registry import BUILT_IN

BUDGETS = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)
SCORED_BUDGETS = BUDGETS[:4]
COMPARED_BUDGETS = BUDGETS[1:4]
PUBLISHED_AS = {
    "shade-lm": "SHADE-LM Okulewicz (2021)",
    "shade-lm-pop4-to-10": "SHADE-LM-POP4-to-10 Okulewicz (2021)",
    "r-shade": "R-SHADE-10e5-Tanabe (2015)",
}
REFERENCES = {"HCMA loshchilov (2013)": "s", "archive-record": "*"}
FIGURE_DIMENSIONS = (5, 10, 20)
# Okabe and Ito's palette, without its yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
LINES = ("-", "--", ":")

# Budget per dimension -> percentage of targets reached.
Curve = dict[float, float]
# Solver -> dimension -> curve.
Curves = dict[str, dict[int, Curve]]


def read_curves(file: Path) -> Curves:
    """Over all functions, and only as far as they were measured."""
    curves: Curves = defaultdict(lambda: defaultdict(dict))
    sources: dict[tuple[str, int], str] = {}
    with file.open(encoding="utf-8-sig") as stream:
        for row in csv.DictReader(stream):
            if row["group"] == "all" and row["simulated"] == "0":
                experiment, dimension = row["algorithm"], int(row["dimension"])
                solver = experiment.partition("_")[0]
                if (first := sources.setdefault((solver, dimension), experiment)) != experiment:
                    raise SystemExit(f"{first} and {experiment} both have {dimension}-D: keep one")
                budget = float(row["evaluations_per_dimension"])
                curves[solver][dimension][budget] = 100 * float(row["fraction"])
    return curves


def published(name: str, dimension: int) -> Curve:
    entries = archived("bbob", dimension)["all"]
    if name == "archive-record":
        percents = entries.band[-1]
    else:
        percents = entries.percents[entries.names.index(name)]
    return dict(zip(ARCHIVE_BUDGETS[2::2].tolist(), percents[2::2].tolist(), strict=True))


def dimensions_of(curves: Curves) -> list[int]:
    return sorted(set().union(*curves.values()))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for cells in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        print(f"| {' | '.join(cells)} |")
    print()


def print_paper(curves: Curves) -> None:
    rows, differences = [], []
    for dimension in dimensions_of(curves):
        for solver, name in PUBLISHED_AS.items():
            ours, theirs = curves.get(solver, {}).get(dimension, {}), published(name, dimension)
            both = [budget for budget in BUDGETS if budget in ours and budget in theirs]
            cells = [f"{ours[b]:.1f} ({theirs[b]:.1f})" if b in both else "" for b in BUDGETS]
            rows.append([f"`{solver}`", str(dimension), *cells])
            differences += [(ours[b] - theirs[b], solver, dimension, b) for b in both]
    print_table(["Solver", "D", *(f"1e{math.log10(b):.0f}·D" for b in BUDGETS)], rows)
    far = [entry for entry in differences if abs(entry[0]) > 2]
    print(f"{len(differences) - len(far)} of {len(differences)} are within 2 points.")
    for difference, solver, dimension, budget in far:
        print(f"{solver}, {dimension}-D, {budget:g}·D: {difference:+.1f}")
    print()


def print_comparison(curves: Curves) -> None:
    dimensions = dimensions_of(curves)
    header = ["Solver", *(f"{dimension}-D" for dimension in dimensions)]
    rows = {f"`{name}`": [ours.get(d, {}) for d in dimensions] for name, ours in curves.items()}
    rows |= {f"{name}, published": [published(name, d) for d in dimensions] for name in REFERENCES}
    ranked = sorted(
        rows.items(), key=lambda row: [-row[1][-1].get(b, 0) for b in reversed(COMPARED_BUDGETS)]
    )
    print_table(header, ([label, *map(values_cell, row)] for label, row in ranked))
    scores = [[label, *map(score_cell, row)] for label, row in ranked]
    print_table(header, (cells for cells in scores if any(cells[1:])))


def values_cell(curve: Curve) -> str:
    return " / ".join(f"{curve[b]:.1f}" if b in curve else "–" for b in COMPARED_BUDGETS)


def score_cell(curve: Curve) -> str:
    if SCORED_BUDGETS[-1] not in curve:
        return ""
    # Published values have one decimal, so their mean can end in an exact 5: round that up.
    return f"{sum(curve[budget] for budget in SCORED_BUDGETS) / len(SCORED_BUDGETS) + 1e-9:.1f}"


def draw_paper(panel: Axes, curves: Curves, dimension: int) -> None:
    for (solver, name), colour in zip(PUBLISHED_AS.items(), COLOURS, strict=False):
        ours = curves.get(solver, {}).get(dimension, {})
        panel.plot(list(ours), list(ours.values()), color=colour, label=solver)
        theirs = {b: y for b, y in published(name, dimension).items() if b in ours}
        panel.plot(list(theirs), list(theirs.values()), "o", color=colour, fillstyle="none")
    panel.plot([], [], "o", color="black", fillstyle="none", label="the authors' values")


def draw_others(panel: Axes, curves: Curves, dimension: int) -> None:
    styles = [(colour, line) for line in LINES for colour in COLOURS]
    for solver, (colour, line) in zip(BUILT_IN, itertools.cycle(styles), strict=False):
        if solver not in PUBLISHED_AS and (ours := curves.get(solver, {}).get(dimension)):
            panel.plot(list(ours), list(ours.values()), line, color=colour, label=solver)
    for name, marker in REFERENCES.items():
        points = [published(name, dimension)[budget] for budget in SCORED_BUDGETS]
        label = f"{name}, published"
        panel.plot(SCORED_BUDGETS, points, marker, color="black", fillstyle="none", label=label)


def draw(curves: Curves, file: Path) -> None:
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    rows = figure.subplots(2, len(FIGURE_DIMENSIONS), sharey=True)
    for panels, draw_panel in zip(rows, (draw_paper, draw_others), strict=True):
        for panel, dimension in zip(panels, FIGURE_DIMENSIONS, strict=True):
            draw_panel(panel, curves, dimension)
            panel.set(title=f"{dimension}-D", xscale="log", ylim=(0, 100), xlabel="Evaluations / D")
            panel.grid(alpha=0.3)
        panels[0].set_ylabel("Targets reached, %")
        entries = panels[0].get_legend_handles_labels()
        panels[-1].legend(*entries, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    figure.savefig(file, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ecdf", type=Path, help="such as ppdata/ecdf.csv")
    parser.add_argument("--figure", type=Path, help="where to write the figure")
    arguments = parser.parse_args()
    curves = read_curves(arguments.ecdf)
    print_paper(curves)
    print_comparison(curves)
    if arguments.figure:
        draw(curves, arguments.figure)


if __name__ == "__main__":
    main()
