"""The suite that a user asks for, and the part of it that is to be run."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...solvers.core.errors import InputError
from ..execution.worker_handle import WorkerProcess
from ..problems.catalogue import find_suite
from ..problems.own_suite import OwnSuite, checked_problems
from ..problems.suite import FIRST_15, INSTANCES, Suite
from ..storage.manifest import CodeVersion, ProblemFacts, family_of
from ..user_code.inspection import describe_problems
from ..user_code.source import Source, live_source, short_hash, typed_source
from .parsing import Ids, format_ids, parse_ids


@dataclass(frozen=True)
class ChosenSuite:
    suite: Suite
    # Of a user's suite.
    source: Source | None = None
    facts: Sequence[ProblemFacts] = ()
    version: CodeVersion | None = None

    @property
    def reference(self) -> str:
        return self.source.reference if self.source else self.suite.name

    def as_version(
        self, name: str, version: CodeVersion, facts: Sequence[ProblemFacts]
    ) -> "ChosenSuite":
        assert self.source
        return _own_suite(name, self.source, version, facts)


def choose_suite(given: object, worker: WorkerProcess | None) -> ChosenSuite:
    """Find a suite. A user's is loaded in `worker`, or without one in this process."""
    if not isinstance(given, str | os.PathLike):
        source = live_source(checked_problems(given, "suite"), "problems")
    elif (typed := str(os.fspath(given)).strip()).endswith(".py"):
        raise InputError(f"name the problems in the file, as in {typed}:problems")
    elif ":" in typed:
        source = typed_source(typed, "suite")
    else:
        return ChosenSuite(find_suite(typed))
    facts, data = describe_problems(source, worker)
    declared = repr([[own.name, own.bounds, own.optimum] for own in facts])
    name = suite_name(source, short_hash(source.digest, *data, declared))
    digest = short_hash(source.steady_digest, *data, declared)
    return _own_suite(name, source, CodeVersion(family_of(source.reference), digest), facts)


def suite_name(source: Source, digest: str) -> str:
    """Name a user's suite. With the hash in its name, an edited suite is another suite."""
    word = re.sub("[^A-Za-z0-9]+", "-", source.attribute)[:24].strip("-") or "problems"
    return f"{word}-{digest[:8]}"


def _own_suite(
    name: str, source: Source, version: CodeVersion, facts: Sequence[ProblemFacts]
) -> ChosenSuite:
    numbered = dict(enumerate(facts, start=1))
    suite = OwnSuite(
        name,
        {number: (len(own.bounds),) for number, own in numbered.items()},
        sorted({len(own.bounds) for own in facts}),
        FIRST_15,
        source,
        {number: own.tolerance for number, own in numbered.items() if own.tolerance is not None},
        {number: own.probes for number, own in numbered.items() if own.probes},
    )
    return ChosenSuite(suite, source, facts, version)


def choose_problems(
    suite: Suite, functions: Ids | None, dimensions: Ids | None
) -> list[tuple[int, int]]:
    valid = sorted(suite.dimensions)
    numbers = valid if functions is None else parse_ids("function", functions, valid)
    sizes = suite.default_dimensions
    if dimensions is not None:
        sizes = parse_ids("dimension", dimensions, suite.all_dimensions)
    problems = [(f, d) for f in numbers for d in sizes if d in suite.dimensions[f]]
    absent = set(numbers) - {function for function, _ in problems}
    if absent and functions is not None:
        function = min(absent)
        raise InputError(
            f"function {function} of {suite.name} exists only in the dimensions "
            f"{format_ids(suite.dimensions[function])}"
        )
    return problems


def choose_instances(suite: Suite, instances: Ids | None, year: int | str | None) -> Sequence[int]:
    if instances is None:
        return suite.default_instances if year is None else suite.instances_of(year)
    if year is not None:
        raise InputError("--year and --instances both choose the instances; drop one")
    return parse_ids("instance", instances, INSTANCES)
