"""What is stored about a user's problems and solver, to tell their versions apart."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from msgspec import Meta

from .settings import Finite

# A penalty or NaN says little about an objective, so probes look for so many other values.
INFORMATIVE_POINTS = 3
# Another processor or library may round differently.
_ROUNDING = 1e-12

_Range = Annotated[
    Sequence[Finite], Meta(min_length=2, max_length=2, description="a pair of finite numbers")
]


@dataclass(frozen=True)
class Probes:
    """How a user's objective behaved at a fixed series of points, under a fixed seed."""

    # None where the objective failed.
    values: Sequence[float | None]
    # Whether one point can give several values.
    noisy: bool = False
    # Whether the seed decides those values. If not, they cannot tell two objectives apart.
    repeatable: bool = True


@dataclass(frozen=True)
class ProblemFacts:
    """Everything about a user's problem but its objective."""

    name: str
    bounds: Sequence[_Range]
    optimum: Finite | None
    # The error up to which a run counts as solved.
    tolerance: Finite | None = None
    # None until a command of format 3 asks for this problem.
    probes: Probes | None = None


@dataclass(frozen=True)
class CodeVersion:
    """What tells one version of a user's solver or suite from another."""

    # What the versions have in common, such as `mine:search`.
    family: str
    # The hash of the code, less the values that differ from process to process. Empty before
    # format 3, as are the fields below.
    digest: str = ""
    # The hashes of its modules, or of a live object's functions and variables, to name a change.
    parts: Mapping[str, str] = field(default_factory=dict)
    # The hashes of the other files that it read, and of variables in modules that it imports late.
    files: Mapping[str, str] = field(default_factory=dict)
    # A solver's checksums of its points on a probe problem, and the processor that computed them.
    checksums: Sequence[str] = ()
    processor: str = ""


def informative_points(probes: Probes) -> list[int]:
    """Return the first points that have distinct finite values, or else the very first."""
    first: dict[float, int] = {}
    for point, value in enumerate(probes.values):
        if value is not None and math.isfinite(value):
            first.setdefault(value, point)
    return list(first.values())[:INFORMATIVE_POINTS] or [0][: len(probes.values)]


def informative_values(probes: Probes) -> list[float]:
    values = (probes.values[point] for point in informative_points(probes))
    return [value for value in values if value is not None]


def is_same_value(then: float, now: float, probes: Probes) -> bool:
    """Whether two values differ by rounding at most. Near 0, the probes give the scale for that."""
    scale = min([1.0, *map(abs, informative_values(probes))])
    both_nan = math.isnan(then) and math.isnan(now)
    return both_nan or math.isclose(then, now, rel_tol=_ROUNDING, abs_tol=_ROUNDING * scale)


def contradiction(stored: Probes, fresh: Probes) -> tuple[float, float] | None:
    """Return two values at one point that show two surveys to be of different objectives."""
    pairs = [
        (then, now)
        for then, now in zip(stored.values, fresh.values, strict=False)
        if then is not None and now is not None
    ]
    differing = [(then, now) for then, now in pairs if not is_same_value(then, now, stored)]
    if not differing or not (stored.repeatable or fresh.repeatable):
        return None
    # If only one survey met unseeded noise, that may be rare noise, which spares most values.
    is_sure = stored.repeatable == fresh.repeatable or len(differing) == len(pairs)
    return differing[0] if is_sure else None


def noise_warnings(problems: Iterable[ProblemFacts]) -> Iterator[str]:
    """Say which problems are noisy, and what that does to the numbers."""
    probes = [(own.name, own.probes) for own in problems if own.probes]
    if noisy := dict.fromkeys(name for name, own in probes if own.noisy):
        yield (
            f"The values of {', '.join(noisy)} are noisy. A run is scored by the lowest value that "
            "it saw, which is a lucky draw: errors, ranks and “solved” may all be too good."
        )
    if unseeded := dict.fromkeys(name for name, own in probes if not own.repeatable):
        yield (
            f"The noise of {', '.join(unseeded)} does not follow the seed. So its runs cannot be "
            "repeated, and its values cannot confirm that stored runs are of the same function."
        )


def family_of(reference: str) -> str:
    """Return `mine:search` for `src/mine.py:search`, so that a moved file keeps its versions."""
    return re.split(r"[/\\]", reference)[-1].replace(".py:", ":")
