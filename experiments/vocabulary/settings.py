"""What identifies an experiment and a run."""

import dataclasses
import math
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, NamedTuple, Self

import numpy as np
from msgspec import Meta

from .parsing import format_value

_LARGEST = sys.float_info.max
Finite = Annotated[float, Meta(ge=-_LARGEST, le=_LARGEST, description="a finite number")]
_Scalar = Finite | int | str | bool


class RunKey(NamedTuple):
    function: int
    dimension: int
    instance: int

    def __str__(self) -> str:
        return f"f{self.function:03d}_d{self.dimension:02d}_i{self.instance:02d}"

    @classmethod
    def from_name(cls, name: str) -> Self | None:
        found = re.fullmatch(r"f(\d+)_d(\d+)_i(\d+)", name)
        key = found and cls(*map(int, found.groups()))
        return key if str(key) == name else None


def run_keys(problems: Sequence[Sequence[int]], instances: Sequence[int]) -> list[RunKey]:
    """Each (function, dimension) on every instance."""
    return [RunKey(f, d, instance) for f, d in problems for instance in instances]


@dataclass(frozen=True)
class Settings:
    """Everything that decides a run's result, apart from its key."""

    solver: str
    options: Mapping[str, _Scalar]
    suite: str
    budget: Annotated[float, Meta(ge=1, le=_LARGEST, description="a number, at least 1")]
    seed: Annotated[int, Meta(ge=0, description="a whole number")]
    # Some papers give every dimension the same number of evaluations.
    budget_is_total: bool = False
    # A user's class may set any value.
    revision: _Scalar = 1
    # Of a solver that is not built in.
    source_hash: str | None = None

    def evaluations(self, dimension: int) -> int:
        """The budget of one run."""
        return math.floor(Fraction(repr(self.budget)) * (1 if self.budget_is_total else dimension))

    def run_seed(self, key: RunKey) -> int:
        sequence = np.random.SeedSequence(self.seed, spawn_key=key)
        return int(sequence.generate_state(1, np.uint64)[0])

    def differences(self, other: "Settings") -> list[str]:
        """Phrases such as `budget 1e3 (not 1e4)`, with this one's value first."""
        ours, theirs = self._flat(), other._flat()
        if self.solver != other.solver:
            return [f"solver {self.solver} (not {other.solver})"]
        return [
            f"{key} {ours.get(key, 'unset')} (not {theirs.get(key, 'unset')})"
            for key in ours | theirs
            if ours.get(key) != theirs.get(key)
        ]

    def _flat(self) -> dict[str, str]:
        fields = dataclasses.asdict(self)
        fields |= {f"option {key}": value for key, value in fields.pop("options").items()}
        return {key: format_value(value) for key, value in fields.items() if value is not None}
