"""An experiment's manifest, as docs/data-format.md describes it.

To store something new, add a field with a default: reading, checking and writing follow the types.
"""

import dataclasses
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Self

from msgspec import Meta, to_builtins

from ..planning.settings import Finite, RunKey, Settings, run_keys
from .validation import converted
from .versions import Machine

FORMAT = 3
MANIFEST_FILE = "manifest.json"

_Id = Annotated[int, Meta(ge=1, description="a whole number, at least 1")]
_IdPair = Annotated[Sequence[_Id], Meta(min_length=2, max_length=2, description="a pair of ids")]
_Range = Annotated[
    Sequence[Finite], Meta(min_length=2, max_length=2, description="a pair of finite numbers")
]


@dataclass(frozen=True)
class Invocation:
    """A command that asked for runs of the experiment."""

    command: str
    started: str = field(compare=False)
    versions: Mapping[str, str]
    # [function, dimension] pairs; each is run on every instance.
    problems: Sequence[_IdPair]
    instances: Sequence[_Id]

    def run_keys(self) -> list[RunKey]:
        return run_keys(self.problems, self.instances)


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


@dataclass(frozen=True)
class Manifest:
    """What an experiment is, and what is known of the code and the machines that made its runs."""

    settings: Settings
    invocations: Sequence[Invocation]
    # Of a user's suite, in the order of their numbers.
    problems: Sequence[ProblemFacts] = ()
    label: str | None = None
    # Whether the user's code repeated the beginning of a run; None if that is not known.
    reproducible: bool | None = None
    # Of the machines that made runs.
    processors: Sequence[str] = ()
    # The distributions that the user's code imported, each with the versions that made runs.
    imports: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # None for a solver or a suite that is built in.
    solver_version: CodeVersion | None = None
    suite_version: CodeVersion | None = None
    # When a command last turned to this version of a user's code, even if it had no run to do.
    chosen: str = ""

    @property
    def last_asked(self) -> str:
        """The time, in a form that sorts, by which versions count as earlier or later."""
        return max([self.chosen, *(entry.started for entry in self.invocations)])

    def with_invocation(self, invocation: Invocation) -> Self:
        if invocation in self.invocations:
            return self
        return dataclasses.replace(self, invocations=[*self.invocations, invocation])

    def with_verdict(self, reproducible: bool) -> Self:
        """Note whether a run could be repeated. A failure sticks, since those runs stay."""
        verdict = reproducible and self.reproducible is not False
        return dataclasses.replace(self, reproducible=verdict)

    def with_noise(self, function: int) -> Self:
        """Note that a problem is noisy. Return the same object if that is known."""
        problems = list(self.problems)
        facts = problems[function - 1]
        if facts.probes and facts.probes.noisy:
            return self
        probes = dataclasses.replace(facts.probes or Probes([]), noisy=True)
        problems[function - 1] = dataclasses.replace(facts, probes=probes)
        return dataclasses.replace(self, problems=problems)

    def with_machine(self, machine: Machine) -> Self:
        """Note a machine that made a run. Return the same object if it is known."""
        new = {
            name: [*self.imports.get(name, ()), version]
            for name, version in machine.imports.items()
            if version not in self.imports.get(name, ())
        }
        if not new and machine.processor in self.processors:
            return self
        processors = sorted({*self.processors, machine.processor})
        imports = dict(sorted({**self.imports, **new}.items()))
        return dataclasses.replace(self, processors=processors, imports=imports)

    def to_json(self) -> bytes:
        fields = {"format": FORMAT, **to_builtins(self)}
        texts = {key: json.dumps(value) for key, value in fields.items()}
        texts["settings"] = json.dumps(fields["settings"], indent=2).replace("\n", "\n  ")
        # At the end, and one line per entry, so that these long lists do not bury the settings.
        for key in ("problems", "invocations"):
            del texts[key]
            entries = ",".join(f"\n    {json.dumps(entry)}" for entry in fields[key])
            texts[key] = f"[{entries}\n  ]" if entries else "[]"
        lines = ",\n".join(f'  "{key}": {text}' for key, text in texts.items())
        return f"{{\n{lines}\n}}\n".encode()

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        fields = json.loads(content)
        version = converted(fields, _Header).format
        if version > FORMAT:
            raise ValueError(
                f"it has format {version} and this bbobkit reads formats 1 to {FORMAT}: upgrade"
            )
        manifest = converted(fields, cls)
        # A mistyped setting must not fall back to its default.
        if unknown := fields["settings"].keys() - vars(manifest.settings).keys():
            raise ValueError(f"it has the unknown key settings.{min(unknown)}")
        return manifest if version == FORMAT else manifest._upgraded()

    def _upgraded(self) -> Self:
        """Derive what formats 1 and 2 recorded only in the text of their commands."""
        command = self.invocations[0].command if self.invocations else ""
        solver, _, rest = command.partition(" --suite ")
        suite = rest.partition(" --dimensions ")[0]
        return dataclasses.replace(
            self,
            solver_version=_version_in(solver) if self.settings.source_hash else None,
            suite_version=_version_in(suite) if self.problems else None,
        )


@dataclass(frozen=True)
class _Header:
    format: _Id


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


def _version_in(words: str) -> CodeVersion:
    return CodeVersion(family_of(words.removeprefix("bbobkit run ").strip("'\"")))
