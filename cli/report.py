"""The command `bbobkit report`, and its text for the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Sequence
from statistics import fmean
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
        bool, typer.Option("--pdf", help="Also write PDF figures and LaTeX tables for a paper.")
    ] = False,
    latest: Annotated[
        bool, typer.Option("--latest", help="Keep only the newest version of each edited solver.")
    ] = False,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The algorithm that is tested against each other one, by its name or label.  "
            "[default: your own solver, or the leader]",
        ),
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Compare algorithms in an HTML report. It leads to cocopp's figures and tables."""
    from ..postprocess import report

    result = report(
        data or None,
        out=out,
        overview_only=overview_only,
        pdf=pdf,
        latest=latest,
        jobs=jobs,
        against=against,
    )
    for warning in result.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    for suite in dict.fromkeys(standing.suite for standing in result.ranking):
        standings = [standing for standing in result.ranking if standing.suite == suite]
        marked = len({standing.algorithm for standing in standings}) > 1
        legend = "; * leads, alone or within chance of the first" * marked
        typer.echo(f"\nRank on {suite} by area under the ECDF (in %){legend}")
        typer.echo(_table(standings, marked))
    lines = result.opening.split("\n")
    typer.echo("\n" + "\n".join(_wrapped(line) for line in lines))
    typer.echo(f"\nReport: {result.page}")


def _wrapped(line: str) -> str:
    """Wrap a paragraph for a terminal. In a log it stays one line, which is easier to search."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else len(line) + 1
    return textwrap.fill(line, width, break_on_hyphens=False)


def _table(ranking: Sequence["Standing"], marked: bool) -> str:
    """One row for each algorithm, by mean rank, and one column for each dimension."""
    dimensions = list(dict.fromkeys(standing.dimension for standing in ranking))
    by_label: dict[str, dict[int | None, Standing]] = {}
    for standing in ranking:
        by_label.setdefault(standing.label, {})[standing.dimension] = standing
    order = sorted(by_label, key=lambda label: fmean(s.rank for s in by_label[label].values()))
    rows = [[own, *(_cell(by_label[own].get(d), marked) for d in dimensions)] for own in order]
    return format_table(["algorithm", *(f"{d}-D" if d else "all" for d in dimensions)], rows)


def _cell(standing: "Standing | None", marked: bool) -> str:
    if standing is None:
        return "-"
    return f"{'*' * (marked and standing.leads)}{standing.rank} ({100 * standing.area:4.1f})"
