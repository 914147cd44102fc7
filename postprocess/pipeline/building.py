"""From the algorithms to the files of a report: for each suite, the overview and cocopp's pages."""

from collections import Counter
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from pathlib import Path

from ...experiments.problems.coco_suites import COCO_SUITES
from ..analysis.leftovers import find_leftovers
from ..inputs.bbob import coco_suite
from ..model import Algorithm
from ..official.figures import Drawing, drawable, undrawn_dimensions
from ..official.workers import Workers
from ..results import Standing
from ..wording import listing
from .steps import Steps


class Extent(IntEnum):
    """How much a report holds; each includes the one before."""

    OVERVIEW = 1
    FIGURES = 2
    PDF = 3


@dataclass(frozen=True)
class Builder:
    """Writes the whole report into `scratch/built`."""

    extent: Extent
    data_were_named: bool
    scratch: Path
    workers: Workers
    steps: Steps

    def build(
        self, algorithms: list[Algorithm], notes: list[str]
    ) -> tuple[list[Standing], list[str]]:
        """Return the ranking and the warnings."""
        by_suite = {s: own for s in COCO_SUITES if (own := [a for a in algorithms if a.suite == s])}
        folders = {suite: suite if index else "." for index, suite in enumerate(by_suite)}
        if several := len(by_suite) > 1:
            notes = [
                *notes,
                f"{listing(by_suite)} cannot be compared, so each suite has its own page.",
            ]
        ranking, warnings = [], list(notes)
        for suite, members in by_suite.items():
            standings, said = self._build_suite(_named_apart(members), folders, notes)
            ranking += standings
            warnings += [f"{suite}: {text}" if several else text for text in said]
        return ranking, warnings

    def _build_suite(
        self, algorithms: list[Algorithm], folders: dict[str, str], notes: list[str]
    ) -> tuple[list[Standing], list[str]]:
        suite = algorithms[0].suite
        folder = self.scratch / "built" / folders[suite]
        folder.mkdir(parents=True)
        left_out, warnings = ({}, []) if self.data_were_named else find_leftovers(algorithms)
        drawing = None
        if self.extent >= Extent.FIGURES:
            warnings += undrawn_dimensions(algorithms)
            shown = [drawable(a, left_out.get(a.name, ())) for a in algorithms]
            if any(algorithm.trials for algorithm in shown):
                pdf = self.extent >= Extent.PDF
                drawing = Drawing(shown, self.scratch / suite, self.workers, pdf)

        self.steps.show(f"Writing the overview of {suite}", 0, 1)
        # An unchanged report is spared these imports, and the workers are busy by now.
        from ..analysis.study import analyse
        from ..overview.exports import write_exports
        from ..overview.page import write_page

        study = analyse(algorithms, coco_suite(suite), left_out)
        warnings += study.warnings
        write_exports(study, folder)
        write_page(study, folder, folders, notes + warnings, drawing.pages if drawing else None)
        self.steps.show(f"Writing the overview of {suite}", 1, 1)
        if drawing:
            drawing.finish(
                folder, partial(self.steps.show, f"Drawing cocopp's figures for {suite}")
            )
        return [s for found in study.dimensions.values() for s in found.ranking.standings], warnings


def _named_apart(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Give namesakes the folder that they came from, or a number."""
    uses = Counter(algorithm.name for algorithm in algorithms)
    taken = {name for name in uses if uses[name] == 1}
    renamed = []
    for algorithm in algorithms:
        if uses[name := algorithm.name] > 1:
            marks = [Path(algorithm.origin).parent.name, *map(str, range(1, len(algorithms) + 1))]
            names = (f"{algorithm.name} ({mark})" for mark in marks if mark)
            name = next(name for name in names if name not in taken)
            taken.add(name)
        renamed.append(replace(algorithm, name=name))
    return renamed
