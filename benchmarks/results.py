"""The tables and the figure of docs/results.md, from the reference curves that bbobkit ships."""

import argparse
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bbobkit.postprocess.overview.palette import style
from bbobkit.postprocess.overview.places import places_among
from bbobkit.postprocess.overview.published import ARCHIVE_BUDGETS, archived
from bbobkit.postprocess.overview.references import PAPERS, all_references, references

BUDGETS = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)
SCORED_BUDGETS = BUDGETS[:4]
COMPARED_BUDGETS = BUDGETS[1:4]
PUBLISHED_AS = {
    "shade-lm": "SHADE-LM Okulewicz (2021)",
    "shade-lm-pop4-to-10": "SHADE-LM-POP4-to-10 Okulewicz (2021)",
    "r-shade": "R-SHADE-10e5-Tanabe (2015)",
}
ARCHIVED = ("HCMA loshchilov (2013)", "archive-record")
FIGURE_DIMENSIONS = (5, 10, 20)

# Budget per dimension -> percentage of targets reached.
Curve = dict[float, float]
# Solver -> dimension -> curve.
Curves = dict[str, dict[int, Curve]]


def at_decades(percents: Sequence[float]) -> Curve:
    return dict(zip(ARCHIVE_BUDGETS[2::2].tolist(), percents[2::2], strict=False))


def shipped_curves() -> Curves:
    curves: Curves = {}
    for own in all_references():
        if own.suite == "bbob":
            curves.setdefault(own.solver, {})[own.dimension] = at_decades(own.groups["all"])
    return curves


def published(name: str, dimension: int) -> Curve:
    entries = archived("bbob", dimension)["all"]
    if name == "archive-record":
        percents = entries.band[-1]
    else:
        percents = entries.percents[entries.names.index(name)]
    return at_decades(percents.tolist())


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
    rows |= {f"{name}, published": [published(name, d) for d in dimensions] for name in ARCHIVED}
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


def print_places(curves: Curves) -> None:
    dimensions = dimensions_of(curves)
    cells = {solver: dict.fromkeys(dimensions, "") for solver in curves}
    header = ["Solver"]
    for dimension in dimensions:
        entries = archived("bbob", dimension)["all"]
        header.append(f"{dimension}-D, of {len(entries.names) + 1}")
        for own in references("bbob", dimension):
            places = {p.budget: str(p.place) for p in places_among(entries, own.groups["all"])}
            cells[own.solver][dimension] = " / ".join(places.get(b, "–") for b in COMPARED_BUDGETS)
    print_table(header, ([f"`{solver}`", *own.values()] for solver, own in cells.items()))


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
    curves = shipped_curves()
    print_paper(curves)
    print_comparison(curves)
    print_places(curves)
    if arguments.figure:
        draw(arguments.figure)


if __name__ == "__main__":
    main()
