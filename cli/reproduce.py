"""The command `bbobkit reproduce`."""

from typing import Annotated

import typer

from .flags import Jobs, Out, Scheduler
from .tables import format_table

_MARKS = {True: "holds:  ", False: "MISSES: ", None: "too few:"}


def reproduce_command(
    paper: Annotated[
        str, typer.Argument(metavar="PAPER", help="shade-lm, shade-ils, mvmo, evopr or sts.")
    ],
    quick: Annotated[bool, typer.Option("--quick", help="A small part, in seconds.")] = False,
    full: Annotated[bool, typer.Option("--full", help="The paper's whole protocol.")] = False,
    out: Out = "repdata",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Print our figures beside a paper's. The default protocol takes minutes."""
    if quick and full:
        raise typer.BadParameter("choose one of them", param_hint="--quick and --full")
    from ..studies.papers import reproduce

    citation, comparison = reproduce(
        paper, "quick" if quick else "full" if full else "default", out, jobs, scheduler
    )
    print(citation)
    for table in comparison.tables:
        print(f"\n{table.title}\n\n{format_table(table.header, table.rows)}")
    print()
    for note in comparison.notes:
        print(note, end="\n\n")
    for verdict in comparison.verdicts:
        print(f"{_MARKS[verdict.holds]} {verdict.statement}")
