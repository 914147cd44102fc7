"""What the manifest and the records of one of bbobkit's experiments add to its logs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from ....experiments.storage.manifest import Manifest
from ....experiments.vocabulary.parsing import format_value
from ....experiments.vocabulary.records import RunRecord
from ....experiments.vocabulary.settings import Settings
from ...model import Provenance, RunFacts, Trait
from ...wording import number


def facts_of(record: RunRecord) -> RunFacts:
    """Return what a run's record adds to its log, such as its times and its best point."""
    return RunFacts(
        record.seconds,
        record.cpu_seconds,
        record.restarts,
        record.best_value,
        record.solved,
        record.best_x,
    )


def provenance_of(manifest: Manifest, dimensions: Iterable[int]) -> Provenance:
    """Return how an experiment was made, in the form that the report shows."""
    settings = manifest.settings
    shown = {
        "solver": settings.solver,
        "budget": _budget(settings),
        "seed": str(settings.seed),
        **({"source hash": settings.source_hash} if settings.source_hash else {}),
    }
    if manifest.reproducible is not None:
        shown["repeats from its seed"] = "yes" if manifest.reproducible else "no"
    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for invocation in manifest.invocations:
        for package, version in invocation.versions.items():
            versions[package][version] = None
    for package, used in manifest.imports.items():
        versions[package].update(dict.fromkeys(used))
    assert manifest.name_parts
    return Provenance(
        budgets={d: settings.budget / (d if settings.budget_is_total else 1) for d in dimensions},
        solver=settings.solver,
        source_hash=settings.source_hash,
        command="\n".join(dict.fromkeys(entry.command for entry in manifest.invocations)),
        settings=shown,
        options={option: format_value(value) for option, value in settings.options.items()},
        versions={package: " and ".join(used) for package, used in versions.items()},
        processors=manifest.processors,
        last_asked=manifest.last_asked,
        stem=manifest.name_parts.stem,
        traits=_traits(settings, manifest.name_parts.traits),
        problems=manifest.problems,
    )


def reproducibility_warnings(manifest: Manifest, name: str) -> Iterator[str]:
    if manifest.reproducible is False:
        yield (
            f"{name} is not reproducible: a run did not repeat from its seed, so the same command "
            "would give other numbers."
        )


def _budget(settings: Settings) -> str:
    return number(settings.budget) + (" evaluations" if settings.budget_is_total else "·D")


def _traits(settings: Settings, in_name: Collection[str]) -> dict[str, Trait]:
    """Return the settings that may tell an experiment from its siblings, keyed as in its name."""
    texts = {
        "revision": f"revision {settings.revision}",
        "budget": _budget(settings),
        "seed": f"seed {settings.seed}",
    }
    return {key: Trait(text, key in in_name) for key, text in texts.items()} | {
        f"{option}=": Trait(f"{option}={format_value(value)}", f"{option}=" in in_name, True)
        for option, value in settings.options.items()
    }
