"""Deriving facts that formats 1 and 2 kept only in the text of commands and folder names.

This happens once, when a manifest is read. Nothing else takes such text for data.
"""

import re

from ..vocabulary.naming import NameParts, named_traits
from ..vocabulary.settings import Settings
from ..vocabulary.user_code_facts import CodeVersion, family_of


def options_set_in(command: str) -> list[str]:
    """Return the names of the options that a command line sets with `--set`."""
    return re.findall(r"""(?<!\S)--set ['"]?(\w+)=""", command)


def versions_in(command: str) -> tuple[CodeVersion, CodeVersion]:
    """Return the solver's and the suite's version, of which a command shows only the family."""
    solver, _, rest = command.removeprefix("bbobkit run ").partition(" --suite ")
    suite = rest.partition(" --dimensions ")[0]
    return CodeVersion(family_of(solver.strip("'\""))), CodeVersion(family_of(suite.strip("'\"")))


def parts_of_name(name: str, settings: Settings) -> NameParts:
    """Split a folder's name, such as `r-shade_b100_s2`, into its stem and the settings it names."""
    parts = named_traits(settings, defaults={})
    stem, named = name, []
    for key, part in reversed(parts.items()):
        if key != "solver" and stem.endswith(f"_{part}") and len(stem) > len(part) + 1:
            stem = stem.removesuffix(f"_{part}")
            named.append(key)
    # A long name was cut, and ends in a hash.
    if re.fullmatch(f"{re.escape(parts['solver'])}_.*-[0-9a-f]{{8}}", stem):
        stem, named = parts["solver"], [key for key, part in parts.items() if f"_{part}" in name]
    return NameParts(name, stem, named)
