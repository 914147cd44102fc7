"""The files that a user's code reads in a worker, such as the measurements for a fit."""

import contextlib
import functools
import hashlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...solvers.pickling.user_modules import is_installed
from .source import Source

_read: set[str] = set()
# File times come from a coarser clock than time.time().
_CLOCK_TICK = 0.02


@functools.cache
def start_watching_reads() -> tuple[float, frozenset[str]]:
    """Start to record the files that this process reads; only for workers, as it never stops.

    Return the time of the first call, and the modules that were loaded by then.
    """

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
                _read.add(os.path.abspath(os.fsdecode(path)))

    sys.addaudithook(hook)
    return time.time() - _CLOCK_TICK, frozenset(sys.modules)


def data_digests(source: Source) -> list[str]:
    """Return the hashes of the data files that were read so far, whatever their names."""
    digests = (_digest(file) for file in _user_files_read(source) if file.suffix != ".py")
    return sorted(filter(None, digests))


def files_read(source: Source) -> dict[str, str]:
    """Return the hashes of the data and code files used outside the snapshot, by path.

    A file that has been written meanwhile is a log or a cache, not an input.
    """
    started, earlier = start_watching_reads()
    # A live object's hash already covers what it uses of its modules.
    modules = [] if source.pickled else [sys.modules[name] for name in sys.modules.keys() - earlier]
    imported = (getattr(module, "__dict__", {}).get("__file__") for module in modules)
    files = {*_user_files_read(source), *(Path(f) for f in imported if f and not is_installed(f))}
    files -= {Path(module.file) for module in source.snapshot.modules.values()}
    digests = {}
    for file in sorted(files):
        with contextlib.suppress(OSError, ValueError):  # On Windows, another drive is a ValueError.
            if not started <= file.stat().st_mtime <= time.time() and (digest := _digest(file)):
                digests[Path(os.path.relpath(file, source.folder)).as_posix()] = digest[:16]
    return digests


def _user_files_read(source: Source) -> Iterator[Path]:
    """Yield the files read below the working folder or the source's, except hidden ones."""
    for file in map(Path, list(_read)):
        tops = filter(file.is_relative_to, (os.getcwd(), source.folder))
        inside = [file.relative_to(top).parts for top in tops]
        visible = any(not any(part.startswith((".", "__")) for part in parts) for parts in inside)
        if visible and file.is_file() and not is_installed(str(file)):
            yield file


def _digest(file: Path) -> str | None:
    with contextlib.suppress(OSError), file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None
