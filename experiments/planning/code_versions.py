"""Finding the stored version of a user's suite or solver, or else naming a new one.

The hash of the code proposes a version. The files that the code reads, and its behaviour in a
probe, must confirm it before any run is reused.
"""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..problems.own_suite import OwnSuite
from ..problems.probing import Prober
from ..problems.suite import Suite
from ..problems.tolerance import default_tolerance
from ..processes.worker import WorkerProcess
from ..processes.worker_main import Failure
from ..storage.manifest import Manifest
from ..storage.store import DamagedRunError, Experiment, readable_experiments
from ..user_code.data_files import files_read
from ..user_code.solver_code import SolverCode
from ..user_code.solver_probe import probe_solver, same_points
from ..user_code.source import Source, short_hash
from ..vocabulary.records import RunRecord
from ..vocabulary.user_code_facts import (
    CodeVersion,
    Probes,
    ProblemFacts,
    contradiction,
    family_of,
    telling_values,
)
from .changes import changed_files, code_changes, fact_changes, new_version_note
from .choosing import suite_name


@dataclass(frozen=True)
class History:
    """The experiments that a command may resume, and what it has to say about them."""

    folder: Path
    # Of one probe.
    timeout: float | None
    notes: list[str] = field(default_factory=list)

    def by_version(self, name_of: Callable[[Manifest], str | None]) -> dict[str, list[Experiment]]:
        """Group the experiments that have such a name. The latest come first."""
        versions, experiments = defaultdict(list), readable_experiments(self.folder)
        for old in sorted(experiments, key=lambda old: old.manifest.last_asked, reverse=True):
            if name := name_of(old.manifest):
                versions[name].append(old)
        return dict(versions)


def confirmed_solver(code: SolverCode, worker: WorkerProcess, history: History) -> SolverCode:
    """Return a user's solver with the hash of the version that it is. `worker` has loaded it."""
    source = code.source
    assert source
    checksums, processor = probe_solver(worker, code, history.timeout)
    ours = replace(_version_of(source, source.steady_digest, worker), processor=processor)
    ours = replace(ours, checksums=checksums)
    stored = {
        name: _fullest([old.manifest.solver_version for old in experiments])
        for name, experiments in history.by_version(
            lambda old: old.settings.source_hash if old.settings.solver == code.name else None
        ).items()
    }

    def changes_since(theirs: CodeVersion) -> Iterator[str]:
        yield from changed_files(theirs, ours)
        # Another processor rounds differently, and a search soon shows that.
        if theirs.processor == processor and not same_points(theirs.checksums, checksums):
            worker.restart()
            if same_points(checksums, probe_solver(worker, code, history.timeout)[0]):
                yield "it asks for other points from the same seed"

    name, changes = source.digest, None
    for candidate in _candidates(name, ours, stored):
        if not (found := list(changes_since(stored[candidate]))):
            _note_resuming(history, source.reference, candidate != name)
            return code.as_version(candidate, _merged(stored[candidate], ours))
        changes = changes or (candidate, found)
    name = _free_name(name, stored, lambda digest: digest, ours)
    relatives = [other for other in stored if stored[other].family == ours.family]
    if changes or relatives:
        earlier, found = changes or (relatives[0], list(code_changes(stored[relatives[0]], ours)))
        names = f"{code.name}-{name[:6]}", f"{code.name}-{earlier[:6]}"
        history.notes.append(new_version_note(*names, found, is_hidden=bool(changes)))
    return code.as_version(name, ours)


def confirmed_suite(
    chosen: Suite, functions: Collection[int], worker: WorkerProcess, history: History
) -> Suite:
    """Return a user's suite under the name of the version that it is. `worker` has loaded it."""
    source, name = chosen.source, chosen.name
    assert source
    assert chosen.version
    probers = {f: Prober(worker, source, f, history.timeout) for f in sorted(functions)}
    fresh = {function: prober.survey() for function, prober in probers.items()}
    # A new point makes an objective that caches its values write that file, which exempts it.
    probers[min(functions)].value_at(None)
    ours = _version_of(source, chosen.version.digest, worker)
    experiments = history.by_version(lambda old: old.settings.suite if old.suite_version else None)
    stored = {
        name: _fullest([old.manifest.suite_version for old in members])
        for name, members in experiments.items()
    }
    candidates = _candidates(name, ours, stored)

    def changes_since(candidate: str) -> list[str]:
        changes = list(changed_files(stored[candidate], ours))
        for function, prober in probers.items():
            changes += _value_changes(experiments[candidate], prober, fresh[function])
        return changes

    match = next((other for other in candidates if not changes_since(other)), None)
    if match is None:
        # What an objective draws once in each process only shows in a second one.
        worker.restart()
        fresh = {function: probers[function].repeated(own) for function, own in fresh.items()}
        unseeded = not all(probes.repeatable for probes in fresh.values())
        match = next((other for other in candidates if unseeded and not changes_since(other)), None)
    known = [old.manifest.problems for old in experiments[match]] if match else []
    facts = [
        _with_probes(own, fresh.get(number), [problems[number - 1] for problems in known])
        for number, own in enumerate(chosen.problems, start=1)
    ]
    if match:
        _note_resuming(history, source.reference, match != name)
        return OwnSuite.of(match, facts, source, _merged(stored[match], ours))

    name = _free_name(name, stored, lambda digest: suite_name(source, digest), ours, fresh)
    titles = {own.name for own in facts}
    relatives = [
        other
        for other, [old, *_] in experiments.items()
        if stored[other].family == ours.family
        # All suites that are passed as objects have one family.
        and (not source.pickled or titles & {own.name for own in old.manifest.problems})
    ]
    for earlier in (candidates or relatives)[:1]:
        old_facts = experiments[earlier][0].manifest.problems
        changes = [*fact_changes(old_facts, facts), *code_changes(stored[earlier], ours)]
        changes = changes_since(earlier) if candidates else changes
        history.notes.append(new_version_note(name, earlier, changes, is_hidden=bool(candidates)))
    return OwnSuite.of(name, facts, source, ours)


def _version_of(source: Source, digest: str, worker: WorkerProcess) -> CodeVersion:
    files = worker.call(files_read, source)
    inputs = {**source.late_state, **({} if isinstance(files, Failure) else files)}
    return CodeVersion(family_of(source.reference), digest, source.parts, inputs)


def _fullest(versions: Sequence[CodeVersion | None]) -> CodeVersion:
    """Join what the experiments of one version know. Those of format 2 know only the family."""
    known = sorted(filter(None, versions), key=lambda own: (bool(own.digest), len(own.checksums)))
    files = {name: digest for own in known for name, digest in own.files.items()}
    return replace(known[-1], files=files) if known else CodeVersion("")


def _merged(stored: CodeVersion, ours: CodeVersion) -> CodeVersion:
    return replace(ours, files={**stored.files, **ours.files})


def _candidates(name: str, ours: CodeVersion, stored: Mapping[str, CodeVersion]) -> list[str]:
    """Return the stored versions that have this code, with the one of this very name first."""
    found = [other for other in stored if other == name or stored[other].digest == ours.digest]
    return sorted(found, key=lambda other: other != name)


def _free_name(
    name: str, taken: Collection[str], name_for: Callable[[str], str], *behaviour: object
) -> str:
    while name in taken:
        name = name_for(short_hash(name, repr(behaviour)))
    return name


def _note_resuming(history: History, reference: str, has_other_hash: bool) -> None:
    if has_other_hash:
        history.notes.append(f"{reference} resumes a stored version that behaves as it does.")


def _value_changes(
    experiments: Sequence[Experiment], prober: Prober, fresh: Probes
) -> Iterator[str]:
    """Compare an objective with the stored probes, and with the best points of stored runs."""
    stored = [old.manifest.problems[prober.function - 1] for old in experiments]
    name = stored[0].name
    for own in stored:
        if own.probes and (values := contradiction(own.probes, fresh)):
            yield f"{name} gives {values[1]!r} at a probe point where it gave {values[0]!r}"
            return
    if fresh.noisy or any(own.probes and own.probes.noisy for own in stored):
        return
    # Probes seldom fall near the optimum, and experiments of format 2 have none.
    runs = [
        (_a_run_of(old, prober.function), own) for old, own in zip(experiments, stored, strict=True)
    ]
    finished = sorted(((run, own) for run, own in runs if run), key=lambda pair: pair[0].best_value)
    for place, (run, own) in enumerate(finished):
        if place == 0 or not own.probes:
            now = prober.other_value(run.best_x, run.best_value, fresh)
            if now is not None:
                yield f"{name} gives {now!r} at a stored best point, not {run.best_value!r}"
                return


def _a_run_of(experiment: Experiment, function: int) -> RunRecord | None:
    for key in sorted(key for key in experiment.planned() if key.function == function):
        with contextlib.suppress(DamagedRunError):
            if (record := experiment.verified_record(key)).best_x:
                return record
    return None


def _with_probes(
    facts: ProblemFacts, fresh: Probes | None, stored: Sequence[ProblemFacts]
) -> ProblemFacts:
    """Add the probes and the tolerance. Those of the stored version stay, so that runs agree."""
    surveys = [probes for probes in (*(own.probes for own in stored), fresh) if probes]
    if not surveys:
        return facts
    probes = replace(
        max(surveys, key=lambda probes: len(telling_values(probes))),
        noisy=any(probes.noisy for probes in surveys),
        repeatable=all(probes.repeatable for probes in surveys),
    )
    tolerance = next((own.tolerance for own in (facts, *stored) if own.tolerance is not None), None)
    if tolerance is None and facts.optimum is not None and telling_values(probes):
        tolerance = default_tolerance(facts.optimum, telling_values(probes))
    return replace(facts, probes=probes, tolerance=tolerance)
