"""The steps of a report, from the DATA arguments to the published folder."""

import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from pathlib import Path

from bbobkit.experiments.local import available_cores
from bbobkit.experiments.parsing import parse_amount
from bbobkit.experiments.runner import JOBS
from bbobkit.experiments.suites import COCO_SUITES
from bbobkit.solvers.errors import InputError

from .analysis.leftovers import find_leftovers
from .fingerprint import fingerprint
from .inputs.bbob import coco_suite
from .inputs.reading import read_source
from .inputs.sources import HOW_TO_MAKE_DATA, Source, find_sources
from .model import Algorithm
from .official.figures import Drawing, drawable, undrawn_dimensions
from .official.workers import Workers
from .output import Record, check_free, list_files, publish, read_record
from .progress import Steps
from .results import Report, ReportError, Standing
from .wording import listing

MAX_ALGORITHMS = 50
# Each worker holds all the data in memory.
MAX_WORKERS = 16
# Further ones start only if there is enough to draw.
_EARLY_WORKERS = 2


class Extent(IntEnum):
    """How much a report holds; each includes the one before."""

    OVERVIEW = 1
    FIGURES = 2
    PDF = 3


def make_report(
    arguments: list[str], out: Path, extent: Extent, jobs: int | str | None, progress: bool
) -> Report:
    wanted = available_cores() if jobs is None else int(parse_amount(JOBS, jobs))
    processes = min(wanted, MAX_WORKERS)
    try:
        sources, notes = find_sources(arguments)
        _check_count(len(sources))
        for source in sources:
            if out.is_relative_to(source.path):
                raise InputError(
                    f"{out} lies inside the data {source.origin}; choose another --out"
                )
        record = read_record(out)
        check_free(out, ["index.html", "ert.csv", "ecdf.csv"], record)
        state = fingerprint(sources, notes, named=bool(arguments))
        if record.fingerprint != state or record.extent < extent or not record.is_whole(out):
            with tempfile.TemporaryDirectory(prefix="bbobkit-report-") as name:
                scratch = Path(name)
                with Workers(processes, scratch) as workers, Steps(progress) as steps:
                    workers.start_early(_EARLY_WORKERS if extent >= Extent.FIGURES else 0)
                    algorithms = _read(sources, notes, steps)
                    builder = _Builder(extent, bool(arguments), scratch, workers, steps)
                    ranking, notes = builder.build(algorithms, notes)
                built = scratch / "built"
                record = Record(list_files(built), state, extent, tuple(ranking), tuple(notes))
                publish(built, out, record)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        raise ReportError(f"cannot make the report: {where}{error.strerror or error}") from error
    return Report(out / "index.html", record.ranking, record.warnings)


def _check_count(algorithms: int) -> None:
    if algorithms > MAX_ALGORITHMS:
        raise InputError(
            f"a report holds at most {MAX_ALGORITHMS} algorithms, not {algorithms}; "
            "name the ones to compare"
        )


def _read(sources: list[Source], notes: list[str], steps: Steps) -> list[Algorithm]:
    algorithms = []
    for done, source in enumerate(sources):
        steps.show("Reading the data", done, len(sources))
        found, warnings = read_source(source)
        algorithms += found
        notes += warnings
        _check_count(len(algorithms))
    steps.show("Reading the data", len(sources), len(sources))
    if not algorithms:
        raise InputError(f"there is no finished run in {sources[0].origin}; {HOW_TO_MAKE_DATA}")
    return algorithms


@dataclass(frozen=True)
class _Builder:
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
        from .analysis.study import analyse
        from .exports import write_exports
        from .page import write_page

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
