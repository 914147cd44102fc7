"""Tell the newest version of an edited solver from its older ones."""

from collections import defaultdict

from ....experiments.storage.manifest import MANIFEST_FILE
from ....experiments.storage.store import Experiment
from ...wording import listing
from ..sources import DataSource


def without_older_versions(sources: list[DataSource], notes: list[str]) -> list[DataSource]:
    """Keep only the latest version of a user's solver, or revision of ours, on each suite."""
    families = defaultdict(list)
    for source in sources:
        if source.experiment:
            families[_family(source.experiment)].append(source.experiment)
    older = []
    for members in families.values():
        newest = _version(max(members, key=_recency))
        older += [experiment for experiment in members if _version(experiment) != newest]
    if older:
        names = listing(experiment.name for experiment in older)
        notes.append(f"--latest left out the older versions {names}.")
    return [source for source in sources if source.experiment not in older]


def _family(experiment: Experiment) -> tuple[str, str, str]:
    """Return what the versions of one solver share. Two files may each define a `search`."""
    settings, version = experiment.settings, experiment.manifest.solver_version
    return settings.suite, settings.solver, version.family if version else ""


def _version(experiment: Experiment) -> tuple[object, ...]:
    return experiment.settings.source_hash, experiment.settings.revision


def _recency(experiment: Experiment) -> tuple[object, str, int]:
    """Return a key that sorts the newest version last. The manifest's time settles a tie."""
    settings, manifest = experiment.settings, experiment.manifest
    revision = settings.revision if not settings.source_hash else 0
    return revision, manifest.last_asked, (experiment.path / MANIFEST_FILE).stat().st_mtime_ns
