"""What a paper's test bed provides, so that the runner can treat it as a suite."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ....solvers.core.arrays import Floats


@dataclass(frozen=True)
class BuiltProblem:
    """The objective must not change its argument. Only the harness sees `optimum`, its minimum."""

    objective: Callable[[Floats], float]
    lower: Floats
    upper: Floats
    optimum: float = 0.0


@dataclass(frozen=True)
class Bed:
    """Numbered functions. An instance is one repetition: its number enters the solver's seed."""

    # Function number -> the dimensions in which it exists.
    dimensions: Mapping[int, Sequence[int]]
    # Takes the function, the dimension and the instance. The global generators are seeded before.
    build: Callable[[int, int, int], BuiltProblem]
    # A run stops at this error. None lets it spend its budget.
    final_target: float | None = 1e-8
    # An optional module that `build` imports, and how to get it.
    requires: tuple[str, str] | None = None
    # Whether the objective writes into the working folder, which is then a scratch folder.
    writes_files: bool = False
    # By function number, where the functions have names.
    names: Mapping[int, str] = field(default_factory=dict)
    # The report's targets start at this power of ten.
    easiest_exponent: int = 2
