"""The one interface between the runner and any set of problems."""

import abc
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from ...solvers.core.arrays import Floats
from ...solvers.core.errors import InputError
from ..planning.settings import RunKey

# COCO's seeds, 10,000 times the instance, have to fit in 31 bits.
INSTANCES = range(1, 100_001)
FIRST_15 = tuple(range(1, 16))


@dataclass(frozen=True)
class RunLog:
    """What a problem saw of a run."""

    error: float
    solved: bool
    # By their paths in the run's folder.
    files: Mapping[str, bytes] = field(default_factory=dict)
    # See RunRecord.
    trace: Sequence[Sequence[float]] = ()


@dataclass(frozen=True)
class OpenProblem:
    """A problem during one run."""

    # Must not change its argument.
    objective: Callable[[Floats], float]
    lower: Floats
    upper: Floats
    # Is shown each new best value, and says whether the run ends there.
    reached: Callable[[float], bool]
    # Takes the run's evaluations and best value. It is called once the problem is closed.
    log: Callable[[int, float], RunLog]
    on_restart: Callable[[], object] = lambda: None


@dataclass(frozen=True)
class Suite(abc.ABC):
    """Numbered functions, each in some dimensions and with any number of instances."""

    name: str
    # Function number -> the dimensions in which it exists.
    dimensions: Mapping[int, Sequence[int]]
    default_dimensions: Sequence[int]
    default_instances: Sequence[int]

    @property
    def all_dimensions(self) -> list[int]:
        return sorted({d for dimensions in self.dimensions.values() for d in dimensions})

    def instances_of(self, year: int | str) -> Sequence[int]:
        raise InputError(f"only COCO's suites have yearly instances, and {self.name} is none")

    def prepare(self) -> None:  # noqa: B027 (most suites need nothing)
        """Load what `open` needs, so that no run's time or timeout includes that."""

    @abc.abstractmethod
    def open(self, key: RunKey, label: str, scratch: Path) -> AbstractContextManager[OpenProblem]:
        """`label` names the experiment, and `scratch` is for any files."""
