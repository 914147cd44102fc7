"""The one call that makes a report."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..solvers.core.errors import InputError
from .results import Report

PathLike = str | os.PathLike[str]


def report(
    data: PathLike | Iterable[PathLike] | None = None,
    *,
    out: PathLike = "ppdata",
    overview_only: bool = False,
    pdf: bool = False,
    latest: bool = False,
    jobs: int | str | None = None,
    progress: bool = True,
) -> Report:
    """Compare algorithms and write `<out>/index.html`.

    `data` is one or several of: an experiment, a folder of experiments, a folder, `.tgz` or `.zip`
    of COCO's or IOHprofiler's data, and `"archive:NAME"`. The default is every experiment in
    `exdata`, though none is ranked where it has less than half the runs of the others.
    `overview_only` skips cocopp's figures, `pdf` adds figures and tables for a paper, `latest`
    keeps only the newest version of each edited solver, and `jobs` limits the number of processes
    (default: one per core).

    Raises `InputError` for bad input and `ReportError` when the work fails. Either way an earlier
    report in `out` stays whole.
    """
    if pdf and overview_only:
        raise InputError("--pdf asks for cocopp's figures and --overview-only skips them; drop one")
    if not os.fspath(out).strip():
        raise InputError("--out is empty; name a folder")
    if data is None:
        data = []
    elif isinstance(data, str | os.PathLike):
        data = [data]
    elif not (data := list(data)):
        raise InputError("the list of data is empty")

    # Imported here, so that importing the package stays cheap.
    from .pipeline.command import make_report
    from .pipeline.suite_pages import Extent

    extent = Extent.OVERVIEW if overview_only else Extent.PDF if pdf else Extent.FIGURES
    arguments = [os.fspath(item) for item in data]
    return make_report(arguments, Path(out).expanduser().resolve(), extent, latest, jobs, progress)
