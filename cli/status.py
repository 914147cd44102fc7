"""The command `bbobkit status`."""

from typing import Annotated

import typer

from .tables import format_table

_MOST_LISTED = 10


def status_command(
    folder: Annotated[
        str, typer.Argument(metavar="[DIR]", help="An experiment, or a folder of them.")
    ] = "exdata",
) -> None:
    """Count the done, failed and missing runs.

    Also verifies the stored files. Exits with 1 if a run has failed or is damaged.
    """
    from ..experiments.storage.status import status_of

    statuses = status_of(folder)
    rows = [[status.name, *(f"{count:,}" for count in status.counts)] for status in statuses]
    print(format_table(["experiment", "done", "failed", "damaged", "missing"], rows))
    for status in statuses:
        if status.problems or status.commands:
            print(f"\n{status.name}:")
        for problem in status.problems[:_MOST_LISTED]:
            print(f"  {problem}")
        if len(status.problems) > _MOST_LISTED:
            print(f"  and {len(status.problems) - _MOST_LISTED:,} more")
        for command in status.commands:
            print(f"  to finish: {command}")
    if any(status.problems for status in statuses):
        raise typer.Exit(1)
