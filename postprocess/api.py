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
    against: str | None = None,
) -> Report:
    """Compare algorithms, and write the overview `<out>/index.html` with its CSV files.

    >>> result = report(run(["shade-lm", "r-shade"], dimensions=5), overview_only=True)
    >>> print(result.opening, result.page)

    Args:
        data: One or several of: an experiment, a folder of experiments, COCO's or IOHprofiler's
            data as a folder, `.tgz` or `.zip`, and `"archive:NAME"`. The default is every
            experiment in `exdata`; one with less than half the others' runs is then not ranked.
        out: The folder of the report.
        overview_only: Skip cocopp's pages, which take most of the time.
        pdf: Also write figures and tables for a paper, into `paper/`.
        latest: Of each edited solver, keep only the version that was asked for last.
        jobs: The number of processes that draw cocopp's pages. The default is one per core.
        progress: Show the steps on standard error.
        against: The name or label of the algorithm that is tested against each other one. The
            default is the user's own solver if there is just one, and else the leader.

    Raises:
        InputError: The input is bad.
        ReportError: The work failed. Either way, an earlier report in `out` stays whole.
    """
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

    extent = Extent(Extent.COCOPP * (not overview_only) | Extent.PAPER * bool(pdf))
    arguments = [os.fspath(item) for item in data]
    folder = Path(out).expanduser().resolve()
    return make_report(arguments, folder, extent, latest, against, jobs, progress)
