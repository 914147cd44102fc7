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
    """Identifies a run within its experiment. As text, it is the name of the run's folder."""

    function: int
    dimension: int
    instance: int

    def __str__(self) -> str:
        return f"f{self.function:03d}_d{self.dimension:02d}_i{self.instance:02d}"

    @classmethod
    def from_name(cls, name: str) -> Self | None:
        """Return the key of a folder name such as `f001_d02_i01`, or None for any other."""
        found = re.fullmatch(r"f(\d+)_d(\d+)_i(\d+)", name)
        key = found and cls(*map(int, found.groups()))
        return key if str(key) == name else None


def run_keys(problems: Sequence[Sequence[int]], instances: Sequence[int]) -> list[RunKey]:
    """Return the keys of all runs: each (function, dimension) pair on every instance."""
    return [RunKey(f, d, instance) for f, d in problems for instance in instances]


@dataclass(frozen=True)
class Settings:
    """An experiment's settings: all that decides a run's result, apart from the run's key."""

    solver: str
    options: Mapping[str, _Scalar]
    suite: str
    budget: Annotated[float, Meta(ge=1, le=_LARGEST, description="a number, at least 1")]
    seed: Annotated[int, Meta(ge=0, description="a whole number")]
    # Whether `budget` is per run, as in some papers, and not per dimension.
    budget_is_total: bool = False
    # The revision of the solver's code. A user's class may set any value, not only a number.
    revision: _Scalar = 1
    # The hash of a user's solver; None for a built-in one.
    source_hash: str | None = None

    def evaluations(self, dimension: int) -> int:
        """Return the budget of one run in that dimension, in evaluations."""
        return math.floor(Fraction(repr(self.budget)) * (1 if self.budget_is_total else dimension))

    def run_seed(self, key: RunKey) -> int:
        """Derive a run's seed from the experiment's seed and the run's key."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=key)
        return int(sequence.generate_state(1, np.uint64)[0])

    def differences(self, other: "Settings") -> list[str]:
        """Describe each differing setting, with this value first: `budget 1e3 (not 1e4)`."""
        here, there = self._flat(), other._flat()
        if self.solver != other.solver:
            return [f"solver {self.solver} (not {other.solver})"]
        return [
            f"{key} {here.get(key, 'unset')} (not {there.get(key, 'unset')})"
            for key in here | there
            if here.get(key) != there.get(key)
        ]

    def _flat(self) -> dict[str, str]:
        fields = dataclasses.asdict(self)
        fields |= {f"option {key}": value for key, value in fields.pop("options").items()}
        return {key: format_value(value) for key, value in fields.items() if value is not None}
