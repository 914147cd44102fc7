"""The versions of the software that decides a run's result."""

import contextlib
import functools
import platform
from collections.abc import Mapping
from importlib import metadata

_PACKAGES = ("bbobkit", "coco-experiment", "numpy", "scipy", "numba", "cma")


@functools.cache
def package_versions() -> dict[str, str]:
    versions = {}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def all_versions() -> dict[str, str]:
    system = f"{platform.system()} {platform.machine()}"
    return {**package_versions(), "python": platform.python_version(), "platform": system}


def version_differences(theirs: Mapping[str, str], ours: Mapping[str, str]) -> str:
    """Such as `numpy 2.3.1 (here 2.4.6)`; empty if the packages agree."""
    return ", ".join(
        f"{package} {theirs.get(package)} (here {ours.get(package)})"
        for package in _PACKAGES
        if theirs.get(package) != ours.get(package)
    )
