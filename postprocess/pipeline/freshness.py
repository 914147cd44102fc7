"""Tell cheaply whether anything that a report depends on has changed."""

import hashlib
import os
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from ..inputs.files import is_data_file, walk_files
from ..inputs.sources import DataSource

_PACKAGES = ("bbobkit", "cocopp", "jinja2", "matplotlib", "numpy", "plotly", "scipy")


def fingerprint(sources: list[DataSource], notes: list[str], *choices: object) -> str:
    """Hash the data's sizes and times, the user's choices, the report's code and its libraries."""
    request = sources, notes, choices, list(map(version, _PACKAGES))
    digest = hashlib.sha256(repr(request).encode())
    for file in walk_files(Path(__file__).parents[1]):
        if not file.endswith(".pyc"):
            digest.update(Path(file).read_bytes())
    for source in sources:
        facts = []
        for file in _files(source):
            try:
                status = os.stat(file)
            except OSError:  # Reading will say what is wrong with it.
                continue
            # Unlike the time of modification, no copying tool can set ctime back.
            facts.append(f"{file}\0{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}\0")
        digest.update(os.fsencode("".join(facts)))
    return digest.hexdigest()


def _files(source: DataSource) -> Iterable[str]:
    if source.kind == "experiment":
        return walk_files(source.path)
    if source.kind == "folder":
        return filter(is_data_file, walk_files(source.path))
    return [str(source.path)]
