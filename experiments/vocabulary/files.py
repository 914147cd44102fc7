"""Reading and renaming files, quickly and on every system."""

import os
import time
from pathlib import Path

PathLike = str | os.PathLike[str]

_WAITS = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # seconds


def rename(source: Path, target: Path) -> None:
    """Move a file or folder. It replaces a file or an empty folder, and fails on a full one.

    It retries for two seconds, since on Windows a virus scanner holds new files open for a moment.
    """
    for seconds in _WAITS:
        try:
            return os.replace(source, target)
        except PermissionError:
            # That is also how Windows reports a folder in the way.
            if target.is_dir():
                raise
            time.sleep(seconds)
    return os.replace(source, target)


def read_file(file: PathLike) -> bytes:
    """Return a file's bytes, with half the system calls of `open`: experiments have many files."""
    descriptor = os.open(file, os.O_RDONLY | getattr(os, "O_BINARY", 0))
    try:
        chunks = []
        while chunk := os.read(descriptor, 2**16):
            chunks.append(chunk)
        return b"".join(chunks)
    finally:
        os.close(descriptor)
