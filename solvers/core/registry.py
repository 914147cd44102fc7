"""The solvers by name. Their modules are imported only when they are used."""

import pkgutil
from importlib import metadata

from numpy.typing import ArrayLike

from ..routines.function_solver import as_solver_class
from .base import Solver
from .errors import InputError, choose

ENTRY_POINT_GROUP = "bbobkit.solvers"

BUILT_IN = {
    "shade-lm": "shade.shade_lm:ShadeLm",
    "shade-lm-pop4-to-10": "shade.shade_lm:ShadeLmPop4To10",
    "r-shade": "shade.r_shade:RShade",
    "r-shade-10e2": "shade.r_shade:RShade10e2",
    "shade-ils": "shade.shade_ils:ShadeIls",
    "mvmo": "mvmo.solver:Mvmo",
    "pr": "reference_set.path_relinking:PathRelinking",
    "evopr": "reference_set.path_relinking:EvoPr",
    "scatter-search": "reference_set.scatter_search:ScatterSearch",
    "sts": "reference_set.scatter_search:ScatterTabuSearch",
    "relay": "relay:Relay",
    "bipop-cma-es": "baselines.pycma:BipopCmaEs",
    "lq-cma-es": "baselines.pycma:LqCmaEs",
    "nelder-mead": "baselines.scipy_methods:NelderMead",
    "l-bfgs-b": "baselines.scipy_methods:LBfgsB",
    "slsqp": "baselines.scipy_methods:Slsqp",
    "de": "baselines.scipy_methods:DifferentialEvolution",
    "random-search": "baselines.random_search:RandomSearch",
}


def plug_ins() -> dict[str, str]:
    """Name -> `module:Name` of the solvers that installed packages add. Ours keep their names."""
    entries = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return dict(sorted((e.name, e.value) for e in entries if e.name not in BUILT_IN))


def solver_names() -> list[str]:
    """Every name that `make_solver` accepts."""
    return [*BUILT_IN, *plug_ins()]


def solver_class(name: str) -> type[Solver]:
    if name not in BUILT_IN:
        name = choose("solver", name, solver_names())
    target = f"bbobkit.solvers.{BUILT_IN[name]}" if name in BUILT_IN else plug_ins()[name]
    return as_solver_class(pkgutil.resolve_name(target))


def make_solver(
    name: object,
    lower: ArrayLike,
    upper: ArrayLike,
    budget: int,
    seed: int | None = None,
    **options: object,
) -> Solver:
    """A solver for the box, by its name or from a `Solver` subclass or a plain function.

    `budget` is the total number of evaluations. Without a seed, every run differs.
    """
    if not isinstance(name, str) and not callable(name):
        raise InputError(f"a solver is a name, a Solver subclass or a function, not {name!r}")
    kind = solver_class(name) if isinstance(name, str) else as_solver_class(name)
    return kind(lower, upper, budget, seed, **options)
