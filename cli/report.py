"""`bbobkit report`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from .flags import Jobs
from .tables import format_table

if TYPE_CHECKING:
    from ..postprocess import Standing


def report_command(
    data: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DATA]...",
            help="Experiments, folders of them, COCO's or IOHprofiler's data (a folder, .tgz or "
            ".zip), or archive:NAME from COCO's online archive. Default: the experiments in "
            "exdata, less those with under half the runs of the others.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[str, typer.Option(metavar="DIR", help="Where the report goes.")] = "ppdata",
    overview_only: Annotated[
        bool, typer.Option("--overview-only", help="Skip cocopp's figures, which take the longest.")
    ] = False,
    pdf: Annotated[
        bool, typer.Option("--pdf", help="Also write cocopp's PDF figures and LaTeX tables.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Compare algorithms in an HTML report. It leads to cocopp's figures and tables."""
    from ..postprocess import report

    result = report(data or None, out=out, overview_only=overview_only, pdf=pdf, jobs=jobs)
    for warning in result.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    for suite in dict.fromkeys(standing.suite for standing in result.ranking):
        typer.echo(f"\nRank on {suite} by area under the ECDF (in %)")
        typer.echo(_table([standing for standing in result.ranking if standing.suite == suite]))
    typer.echo(f"\nReport: {result.page}")


def _table(ranking: Sequence["Standing"]) -> str:
    """One row for each algorithm, by mean rank, and one column for each dimension."""
    dimensions = sorted({standing.dimension for standing in ranking})
    by_name: dict[str, dict[int, Standing]] = {}
    for standing in ranking:
        by_name.setdefault(standing.algorithm, {})[standing.dimension] = standing
    order = sorted(by_name, key=lambda name: _mean_rank(by_name[name]))
    rows = [[name, *(_cell(by_name[name].get(d)) for d in dimensions)] for name in order]
    return format_table(["algorithm", *(f"{dimension}-D" for dimension in dimensions)], rows)


def _mean_rank(row: dict[int, "Standing"]) -> float:
    return sum(standing.rank for standing in row.values()) / len(row)


def _cell(standing: "Standing | None") -> str:
    return f"{standing.rank} ({100 * standing.area:4.1f})" if standing else "-"
