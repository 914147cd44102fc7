"""Checks that constraints.txt pins a wheel of every dependency, on each system and Python version.

Run `.venv/bin/python -P .ci/check_wheels.py` after changing a pin. It needs the network.
"""

import itertools
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
# pip infers older macOS versions from a tag, but not older glibc versions.
MANYLINUX = ["manylinux2014_x86_64", *(f"manylinux_2_{glibc}_x86_64" for glibc in range(5, 29))]
SYSTEMS = {
    # platform_system: sys_platform, os_name, platform_machine, wheel tags
    "Linux": ("linux", "posix", "x86_64", MANYLINUX),
    "Darwin": ("darwin", "posix", "arm64", ["macosx_14_0_arm64"]),
    "Windows": ("win32", "nt", "AMD64", ["win_amd64"]),
}
# Published as source only, but plain Python, which installs without a compiler.
PURE_SOURCE = ["cocopp", "optproblems"]


class Target:
    """A system and a Python version. pip would evaluate markers for this machine instead."""

    def __init__(self, system, python):
        sys_platform, os_name, machine, tags = SYSTEMS[system]
        self._flags = [f"--python-version={python}", *(f"--platform={tag}" for tag in tags)]
        self._markers = {
            "platform_system": system,
            "sys_platform": sys_platform,
            "os_name": os_name,
            "platform_machine": machine,
            "python_version": python,
            "python_full_version": f"{python}.0",
            "implementation_version": f"{python}.0",
        }

    def applicable(self, lines, extras=()):
        environments = [self._markers | {"extra": extra} for extra in ("", *extras)]
        return [
            requirement
            for requirement in map(Requirement, lines)
            if not requirement.marker or any(map(requirement.marker.evaluate, environments))
        ]

    def download(self, pins, folder):
        """Returns the pins that pip cannot serve, each with its reason."""
        pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"]
        command = [*pip, f"--dest={folder}", *self._flags, *pins]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode == 0:
            return []
        if len(pins) == 1:
            return [f"{pins[0]}: {done.stderr.strip().splitlines()[-1]}"]
        half = len(pins) // 2  # pip stops at the first that it cannot serve.
        return self.download(pins[:half], folder) + self.download(pins[half:], folder)


def requirements_by_package(folder):
    """Of the wheels in the folder, and of the packages that have none, as installed here."""
    found = {name: metadata.requires(name) or [] for name in PURE_SOURCE}
    for wheel in Path(folder).glob("*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            [info] = [p for p in zipfile.Path(archive).iterdir() if p.name.endswith(".dist-info")]
            distribution = metadata.PathDistribution(info)
            found[canonicalize_name(distribution.name)] = distribution.requires or []
    return found


def faults_of(target, folder):
    """Follows the requirements of the project, with all its extras, to their ends."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    direct = itertools.chain(project["dependencies"], *project["optional-dependencies"].values())
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = {
        canonicalize_name(pin.name): str(pin.specifier).removeprefix("==")
        for pin in target.applicable(line for line in lines if not line.startswith("#"))
    }
    wanted = [each for each in target.applicable(direct) if each.name != project["name"]]
    faults, seen, fetched = [], set(), set(PURE_SOURCE)
    while wanted:
        seen.update(wanted)
        names = {each: canonicalize_name(each.name) for each in wanted}
        for requirement, name in names.items():
            if name not in pins:
                faults.append(f"{name} is not pinned")
            elif pins[name] not in requirement.specifier:
                faults.append(f"{name}=={pins[name]} does not satisfy {requirement}")
        if new := sorted(pins.keys() & set(names.values()) - fetched):
            faults += target.download([f"{name}=={pins[name]}" for name in new], folder)
            fetched.update(new)
        requires = requirements_by_package(folder)
        wanted = [
            each
            for requirement, name in names.items()
            for each in target.applicable(requires.get(name, []), requirement.extras)
            if each not in seen
        ]
    return sorted(set(faults))


def main():
    failed = False
    for system, python in itertools.product(SYSTEMS, PYTHONS):
        with tempfile.TemporaryDirectory() as folder:
            faults = faults_of(Target(system, python), folder)
            wheels = len(list(Path(folder).iterdir()))
        print(f"{system}, Python {python}: {wheels} wheels", *faults, sep="\n  ", flush=True)
        failed |= bool(faults)
    return failed


if __name__ == "__main__":
    sys.exit(main())
