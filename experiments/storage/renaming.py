"""Renames that outlast a virus scanner, which on Windows holds a new file open for a moment."""

import os
import time
from pathlib import Path

_WAITS = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # seconds


def rename(source: Path, target: Path) -> None:
    """A file takes the place of a file. A folder in the way is an error, unless it is empty."""
    for seconds in _WAITS:
        try:
            return os.replace(source, target)
        except PermissionError:
            # That is also how Windows reports a folder in the way.
            if target.is_dir():
                raise
            time.sleep(seconds)
    return os.replace(source, target)
