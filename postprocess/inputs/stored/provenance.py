"""What the manifest and the records of one of bbobkit's experiments add to its logs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ....experiments.planning.naming import named_traits
from ....experiments.planning.parsing import format_value
from ....experiments.planning.settings import Settings
from ....experiments.storage.manifest import Manifest
from ....experiments.storage.records import RunRecord
from ...model import Provenance, RunFacts, Trait
from ...wording import number


def facts_of(record: RunRecord) -> RunFacts:
    return RunFacts(
        record.seconds, record.restarts, record.best_value, record.solved, record.best_x
    )


def provenance_of(manifest: Manifest, name: str, dimensions: Iterable[int]) -> Provenance:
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
    stem, traits = _stem_and_traits(name, settings)
    return Provenance(
        budgets={d: settings.budget / (d if settings.budget_is_total else 1) for d in dimensions},
        command="\n".join(dict.fromkeys(entry.command for entry in manifest.invocations)),
        settings=shown,
        options={option: format_value(value) for option, value in settings.options.items()},
        versions={package: " and ".join(used) for package, used in versions.items()},
        processors=manifest.processors,
        last_asked=manifest.last_asked,
        stem=stem,
        traits=traits,
        problems=manifest.problems,
    )


def doubts(manifest: Manifest, name: str) -> Iterator[str]:
    if manifest.reproducible is False:
        yield (
            f"{name} is not reproducible: a run did not repeat from its seed, so the same command "
            "would give other numbers."
        )


def _budget(settings: Settings) -> str:
    return number(settings.budget) + (" evaluations" if settings.budget_is_total else "·D")


def _stem_and_traits(name: str, settings: Settings) -> tuple[str, dict[str, Trait]]:
    parts = named_traits(settings, defaults={})
    stem, named = name, set()
    for key, part in reversed(parts.items()):
        if key != "solver" and stem.endswith(f"_{part}") and len(stem) > len(part) + 1:
            stem = stem.removesuffix(f"_{part}")
            named.add(key)
    # A long name was cut, and ends in a hash.
    if re.fullmatch(f"{re.escape(parts['solver'])}_.*-[0-9a-f]{{8}}", stem):
        stem, named = parts["solver"], {key for key, part in parts.items() if f"_{part}" in name}
    texts = {
        "revision": f"revision {settings.revision}",
        "budget": _budget(settings),
        "seed": f"seed {settings.seed}",
        **{key: part for key, part in parts.items() if "=" in key},
    }
    return stem, {key: Trait(text, key in named) for key, text in texts.items()}
