"""Which libraries a user's code has imported into this worker."""

import functools
import sys

from ...solvers.pickling.user_modules import is_installed
from .snapshot import Snapshot

# Every manifest has their versions.
_RECORDED = {"bbobkit", "cma", "cocoex", "llvmlite", "numba", "numpy", "scipy"}
_before: set[str] = set()


def start_watching_imports() -> None:
    """What is loaded by now is bbobkit's doing. Only the first call counts."""
    if not _before:
        _before.update(sys.modules)


def imported_by_user() -> frozenset[str]:
    """Top-level names."""
    return _newcomers(len(sys.modules))


@functools.lru_cache(1)
def _newcomers(modules_loaded: int) -> frozenset[str]:
    snapshots = [finder for finder in sys.meta_path if isinstance(finder, Snapshot)]
    own = {n for s in snapshots for n, module in s.modules.items() if not is_installed(module.file)}
    new = {name.partition(".")[0] for name in sys.modules.keys() - _before}
    return frozenset(new - own - sys.stdlib_module_names - _RECORDED)
