"""The data that a user's module reads while it is imported, such as the measurements for a fit."""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .snapshot import is_installed


@contextlib.contextmanager
def watching_reads() -> Iterator[set[str]]:
    """Collects the files that Python opens for reading. The hook stays, so this is for workers."""
    files: set[str] = set()
    watching = True

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if watching and event == "open":
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                files.add(os.path.abspath(os.fsdecode(path)))

    sys.addaudithook(hook)
    try:
        yield files
    finally:
        watching = False


def data_digests(files: set[str], folders: Sequence[str]) -> list[str]:
    """Of the user's own files below `folders`, whatever their names. Code and caches are none."""
    digests = []
    for file in map(Path, files):
        inside = [file.relative_to(top).parts for top in folders if file.is_relative_to(top)]
        visible = any(not any(part.startswith((".", "__")) for part in parts) for parts in inside)
        if visible and file.suffix != ".py" and file.is_file() and not is_installed(str(file)):
            with contextlib.suppress(OSError), file.open("rb") as stream:
                digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return sorted(digests)
