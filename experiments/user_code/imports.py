"""Which libraries a user's code has imported into this worker."""

import functools
import sys

from ...solvers.pickling.user_modules import is_installed
from .snapshot import Snapshot

# These are left out, since every manifest has their versions anyway.
_RECORDED = {"bbobkit", "cma", "cocoex", "llvmlite", "numba", "numpy", "scipy"}
_before: set[str] = set()


def start_watching_imports() -> None:
    """Note the modules that bbobkit itself has loaded. Only the first call counts."""
    if not _before:
        _before.update(sys.modules)


def imported_by_user() -> frozenset[str]:
    """Return the top-level names of the libraries that the user's code has imported."""
    return _newcomers(len(sys.modules))


@functools.lru_cache(1)
def _newcomers(modules_loaded: int) -> frozenset[str]:
    """Name the installed packages that were loaded after bbobkit's own, unless always recorded.

    `modules_loaded` serves only as the cache's key.
    """
    snapshots = [finder for finder in sys.meta_path if isinstance(finder, Snapshot)]
    copied = (item for snapshot in snapshots for item in snapshot.modules.items())
    users_modules = {name for name, module in copied if not is_installed(module.file)}
    new = {name.partition(".")[0] for name in sys.modules.keys() - _before}
    return frozenset(new - users_modules - sys.stdlib_module_names - _RECORDED)
