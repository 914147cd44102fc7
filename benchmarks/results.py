"""The tables and the figure of docs/results.md, from the reference curves that bbobkit ships."""

import argparse
import csv
import math
import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bbobkit.postprocess.overview.places import places_among
from bbobkit.postprocess.overview.published import ARCHIVE_BUDGETS, Archived, archived
from bbobkit.postprocess.overview.references import PAPERS, references
from bbobkit.postprocess.palette import style

BUDGETS = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)
SCORED_BUDGETS = BUDGETS[:4]
USUAL_DIMENSIONS = (2, 3, 5, 10, 20)
FIGURE_DIMENSIONS = (5, 10, 20)
AUTHORS_RUNS = {
    "shade-lm": "SHADE-LM Okulewicz (2021)",
    "shade-lm-pop4-to-10": "SHADE-LM-POP4-to-10 Okulewicz (2021)",
    "r-shade": "R-SHADE-10e5-Tanabe (2015)",
}
NAMESAKES = {
    "bipop-cma-es": "BIPOP-CMA-ES hansen (2009)",
    "lq-cma-es": "lq-CMA-ES Hansen (2020)",
    "nelder-mead": "adapt-Nelder-Mead-scipy-2019 bbob Varelas Dahito (2019)",
    "l-bfgs-b": "L-BFGS-B-scipy-2019 bbob Varelas Dahito (2019)",
    "slsqp": "SLSQP-scipy-2019 bbob Varelas Dahito (2019)",
    "de": "DE-scipy-2019 bbob Varelas Dahito (2019)",
}
RECORD, HCMA = "archive-record", "HCMA loshchilov (2013)"

# Budget per dimension -> percentage of targets reached.
Curve = dict[float, float]
# By algorithm and dimension.
Curves = dict[str, dict[int, Curve]]


class Section(NamedTuple):
    """The suite, the dimensions and the budgets of one table."""

    suite: str
    dimensions: Sequence[int]
    budgets: Sequence[float]

    def ours(self) -> dict[str, list[Curve]]:
        """Return each solver's curve in each dimension. A solver that lacks one is left out."""
        curves: dict[str, list[Curve]] = {}
        for dimension in self.dimensions:
            for own in references(self.suite, dimension):
                curves.setdefault(own.solver, []).append(at_decades(own.groups["all"]))
        return {name: own for name, own in curves.items() if len(own) == len(self.dimensions)}

    def published(self, name: str) -> list[Curve]:
        return [
            at_decades(e.band[-1] if name == RECORD else e.percents[e.names.index(name)])
            for e in self.entries()
        ]

    def entries(self) -> list[Archived]:
        return [archived(self.suite, dimension)["all"] for dimension in self.dimensions]

    def header(self, notes: Sequence[str] = ()) -> list[str]:
        """Name a column for each dimension and budget. `notes` adds a text for each dimension."""
        budgets = [f", {per_dimension(b)}" for b in self.budgets] if self.budgets[1:] else [""]
        dimensions = zip(self.dimensions, notes or [""] * len(self.dimensions), strict=True)
        return [f"{n}-D{budget}{note}" for n, note in dimensions for budget in budgets]

    def cell(self, curve: Curve) -> str:
        """Return a curve's value, for a section that has a single budget."""
        [budget] = self.budgets
        return f"{curve[budget]:.1f}" if budget in curve else "–"

    def cells(self, curves: Iterable[Curve], digits: int = 1) -> list[str]:
        """Return one number for each column of `header`."""
        return [f"{curve[budget]:.{digits}f}" for curve in curves for budget in self.budgets]

    def ranked(self, rows: dict[str, list[Curve]]) -> list[tuple[str, list[Curve]]]:
        """Sort by the last column, and leave out the rows that were not run to that budget."""
        last = self.budgets[-1]
        complete = [row for row in rows.items() if all(last in curve for curve in row[1])]
        return sorted(complete, key=lambda row: -row[1][-1][last])


USUAL = Section("bbob", USUAL_DIMENSIONS, BUDGETS[1:4])
FORTY = Section("bbob", [40], BUDGETS[:3])
LARGE = Section("bbob-largescale", [80, 160, 320], BUDGETS[:3])


def per_dimension(budget: float) -> str:
    return f"1e{math.log10(budget):.0f}·D"


def at_decades(percents: Iterable[float]) -> Curve:
    return dict(zip(ARCHIVE_BUDGETS[2::2].tolist(), list(percents)[2::2], strict=False))


def read_curves(file: Path) -> Curves:
    """Read the curves over all functions from a report's ecdf.csv."""
    curves: Curves = {}
    with file.open(encoding="utf-8-sig") as stream:
        for row in csv.DictReader(stream):
            if row["group"] == "all":
                curve = curves.setdefault(row["algorithm"], {}).setdefault(
                    int(row["dimension"]), {}
                )
                curve[float(row["evaluations_per_dimension"])] = 100 * float(row["fraction"])
    return curves


def score(curve: Curve) -> float:
    return statistics.fmean(curve[budget] for budget in SCORED_BUDGETS)


def score_cell(curve: Curve) -> str:
    # Published values have one decimal, so their mean can end in an exact 5: round that up.
    return f"{score(curve) + 1e-9:.1f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for cells in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        print(f"| {' | '.join(cells)} |")
    print()


def print_beside(entries: dict[str, str], budgets: Sequence[float], tolerance: float) -> None:
    """Print our values beside those of an archived entry, and then the larger gaps."""
    rows, gaps, ours = [], [], USUAL.ours()
    for solver, name in entries.items():
        for n, own, theirs in zip(
            USUAL_DIMENSIONS, ours[solver], USUAL.published(name), strict=True
        ):
            cells = [f"{c[b]:.1f}" if b in own else "–" for b in budgets for c in (own, theirs)]
            rows.append([f"`{solver}`", str(n), *cells])
            gaps += [(own[b] - theirs[b], solver, n, b) for b in budgets if b in own]
    header = [text for b in budgets for text in (f"Ours, {per_dimension(b)}", "Theirs")]
    print_table(["Solver", "D", *header], rows)
    far = [entry for entry in gaps if abs(entry[0]) > tolerance]
    print(f"{len(gaps) - len(far)} of {len(gaps)} are within {tolerance} points.")
    for gap, solver, dimension, budget in far:
        print(f"{solver}, {dimension}-D, {budget:g}·D: {gap:+.1f}")
    print()


def labelled_curves(section: Section, entries: Iterable[str]) -> list[tuple[str, list[Curve]]]:
    rows = {f"`{solver}`": own for solver, own in section.ours().items()}
    rows |= {f"{name.split()[0]}, published": section.published(name) for name in entries}
    return section.ranked(rows)


def print_values(section: Section, entries: Iterable[str]) -> None:
    rows = ([label, *section.cells(own)] for label, own in labelled_curves(section, entries))
    print_table(["Solver", *section.header()], rows)


def print_places(section: Section) -> None:
    columns = list(zip(section.dimensions, section.entries(), strict=True))
    cells = {solver: [f"`{solver}`"] for solver, _ in section.ranked(section.ours())}
    for dimension, entries in columns:
        for own in references(section.suite, dimension):
            if own.solver in cells:
                places = {p.budget: p.place for p in places_among(entries, own.groups["all"])}
                cells[own.solver] += section.cells([places], digits=0)
    sizes = [f", of {len(entries.names) + 1}" for _, entries in columns]
    print_table(["Solver", *section.header(sizes)], cells.values())


def print_scores() -> None:
    scored = labelled_curves(USUAL, [RECORD, HCMA])
    ranked = sorted(scored, key=lambda row: -score(row[1][-1]))
    rows = ([label, *map(score_cell, own)] for label, own in ranked)
    print_table(["Solver", *(f"{n}-D" for n in USUAL_DIMENSIONS)], rows)


def draw_panel(panel: Axes, dimension: int) -> None:
    budgets = ARCHIVE_BUDGETS[SCORED_BUDGETS[-1] >= ARCHIVE_BUDGETS]
    lower, _, upper, best = archived("bbob", dimension)["all"].band[:, : len(budgets)]
    panel.fill_between(budgets, lower, upper, color="0.9", label="archive’s middle half")
    panel.plot(budgets, best, ":", color="black", label="archive’s best")
    measured = {own.solver: own.groups["all"] for own in references("bbob", dimension)}
    for index, solver in enumerate((*PAPERS, "relay")):
        own, percents = style(index), measured[solver][: len(budgets)]
        panel.plot(budgets, percents, color=own.colour, marker=own.marker, label=solver)
    panel.set(title=f"{dimension}-D", xscale="log", ylim=(0, 100), xlabel="Evaluations / D")
    panel.grid(alpha=0.3)


def draw(file: Path) -> None:
    figure = Figure(figsize=(12, 5), layout="constrained")
    panels = figure.subplots(1, len(FIGURE_DIMENSIONS), sharey=True)
    for panel, dimension in zip(panels, FIGURE_DIMENSIONS, strict=True):
        draw_panel(panel, dimension)
    panels[0].set_ylabel("Targets reached, %")
    panels[-1].legend(loc="upper left", fontsize="small")
    figure.savefig(file, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", type=Path, help="where to write the figure")
    arguments = parser.parse_args()
    all_large = LARGE.entries()[-1].names
    by_budget = [(USUAL._replace(budgets=[budget]), [HCMA]) for budget in USUAL.budgets]
    for section, entries in *by_budget, (FORTY, []), (LARGE, all_large):
        print_values(section, [RECORD, *entries])
        print_places(section)
    print_scores()
    print_beside(AUTHORS_RUNS, BUDGETS, tolerance=2)
    print_beside(NAMESAKES, SCORED_BUDGETS, tolerance=3)
    if arguments.figure:
        draw(arguments.figure)


if __name__ == "__main__":
    main()
