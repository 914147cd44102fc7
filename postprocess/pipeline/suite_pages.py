"""From the algorithms to the files of a report: for each suite, the overview and cocopp's pages."""

from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from pathlib import Path

from ...experiments.processes.pool import WorkerPool
from ...experiments.processes.progress import Progress
from ...experiments.processes.worker import WorkerProcess
from ...experiments.vocabulary.naming import safe_name
from ..analysis.leftovers import find_leftovers
from ..inputs.stored.own_suite import with_versions_apart
from ..inputs.suites import in_order, scored_suite
from ..model import Algorithm
from ..official.figures import Drawing, drawable, undrawn_dimensions
from ..results import Standing
from ..wording import listing
from .labelling import labelled, named_apart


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
    workers: WorkerPool[WorkerProcess]
    steps: Progress

    def build(
        self, algorithms: list[Algorithm], notes: list[str]
    ) -> tuple[list[Standing], list[str]]:
        """Return the ranking and the warnings."""
        algorithms = with_versions_apart(algorithms, notes)
        by_suite = {s: [a for a in algorithms if a.suite == s] for s in in_order(algorithms)}
        folders = {
            suite: safe_name(suite) if index else "." for index, suite in enumerate(by_suite)
        }
        if several := len(by_suite) > 1:
            notes = [
                *notes,
                f"{listing(by_suite)} cannot be compared, so each suite has its own page.",
            ]
        ranking, warnings = [], list(notes)
        for suite, members in by_suite.items():
            standings, said = self._build_suite(members, folders, notes)
            ranking += standings
            warnings += [f"{suite}: {text}" if several else text for text in said]
        return ranking, warnings

    def _build_suite(
        self, algorithms: list[Algorithm], folders: dict[str, str], notes: list[str]
    ) -> tuple[list[Standing], list[str]]:
        warnings: list[str] = []
        suite, algorithms = scored_suite(named_apart(algorithms), warnings)
        folder = self.scratch / "built" / folders[suite.name]
        folder.mkdir(parents=True)
        left_out, said = ({}, []) if self.data_were_named else find_leftovers(algorithms, suite)
        warnings += said
        unranked = {a.name for a in algorithms if left_out.get(a.name) == suite.scopes(a)}
        algorithms, shared = labelled(algorithms, unranked)
        drawing, pdf = None, self.extent >= Extent.PDF
        if self.extent >= Extent.FIGURES and suite.description.coco_logs:
            warnings += undrawn_dimensions(algorithms, suite)
            shown = [drawable(a, suite, left_out.get(a.name, ())) for a in algorithms]
            if any(algorithm.trials for algorithm in shown):
                drawing = Drawing(shown, suite, self.scratch, self.workers, pdf)

        self.steps.show(f"Writing the overview of {suite.name}", 0, 1)
        # An unchanged report is spared these imports, and the workers are busy by now.
        from ..analysis.study import analyse
        from ..overview.exports import write_exports
        from ..overview.page import Setting, write_page
        from ..overview.places import places_in_archive

        study = analyse(algorithms, suite, left_out)
        places = places_in_archive(study)
        warnings += study.warnings
        write_exports(study, places, folder)
        official = drawing.pages if drawing else None
        write_page(study, places, folder, Setting(folders, notes + warnings, shared, official, pdf))
        self.steps.show(f"Writing the overview of {suite.name}", 1, 1)
        if drawing:
            step = f"Drawing cocopp's figures for {suite.name}"
            drawing.finish(folder, partial(self.steps.show, step))
        if pdf:
            from ..overview.paper.document import write_paper

            step = f"Writing the paper's files for {suite.name}"
            write_paper(study, places, folder, partial(self.steps.show, step))
        return [s for found in study.scopes.values() for s in found.ranking.standings], warnings
