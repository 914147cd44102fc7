"""The commands `bbobkit solvers` and `bbobkit check`."""

from typing import Annotated

import typer

from .flags import Assignments, options_from
from .tables import format_table


def solvers_command(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Show this solver's options.")
    ] = None,
) -> None:
    """List the solvers with their papers, or the options of one."""
    from ..experiments.user_code.inspection import describe_alone
    from ..experiments.user_code.solver_code import find_solver
    from ..experiments.vocabulary.parsing import format_value
    from ..solvers import InputError, solver_names

    if name is None:
        width = max(map(len, solver_names()))
        for listed in solver_names():
            try:
                solver = describe_alone(find_solver(listed))
                lines = [solver.summary, solver.paper]
            except InputError as error:  # a broken plug-in must not hide the others
                lines = [str(error)]
            print(f"{listed:<{width}}  " + f"\n{'':<{width}}    ".join(filter(None, lines)))
        return
    code = find_solver(name)
    solver = describe_alone(code)
    print("\n".join(filter(None, [f"{code.name}: {solver.summary}", solver.paper])), end="\n\n")
    rows = []
    for key, rule in solver.rules.items():
        default = format_value(solver.defaults.get(key, "unset"))
        rows.append([key, default, f"{rule.help} ({rule.describe()})".strip()])
    print(format_table(["option", "default", "meaning"], rows, left=3) if rows else "No options.")


def check_command(
    solver: Annotated[
        str, typer.Argument(metavar="SOLVER", help="A name, file.py:Name or package.module:Name.")
    ],
    assignments: Assignments = None,
    timeout: Annotated[
        str, typer.Option(metavar="SECONDS", help="Fail a rule whose check takes longer.")
    ] = "60",
) -> None:
    """Check that a solver keeps the rules on the budget, the box, the seed and odd values."""
    from ..experiments.user_code.inspection import check_contract

    broken = 0
    for rule, failure in check_contract(solver, options_from(assignments), timeout):
        print(f"FAIL  {rule}: {failure.summary}" if failure else f"ok    {rule}", flush=True)
        if failure and not broken and failure.details:
            typer.echo(failure.details, err=True)
        broken += failure is not None
    if broken:
        print(f"\n{solver} breaks {broken} of the rules.")
        raise typer.Exit(1)
    print(f"\n{solver} keeps every rule.")
