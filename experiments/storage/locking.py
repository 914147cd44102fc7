"""The lock between commands. It also works on file systems without `flock`, such as some NFS."""

import errno
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, SoftFileLease

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A lease expires after this time. Commands of all releases must use the same value.
_LEASE_SECONDS = 30


@contextmanager
def locked(file: Path, wait: bool = True) -> Iterator[None]:
    """Hold the lock named `file`. Without `wait`, raise TimeoutError if another command has it.

    It is a lease: a file that names its holder, who keeps renewing it. It is taken over at once
    from a dead process of this machine, and otherwise when it has not been renewed for a while.
    Where `flock` works, that is held too, so that a suspended command keeps its lock. It does not
    replace the lease, because `flock` may work on only some of the machines that share a folder.
    """
    lease = SoftFileLease(f"{file}.lease", lease_duration=_LEASE_SECONDS, blocking=wait)
    flock = FileLock(file, blocking=wait, fallback_to_soft=False)
    with ExitStack() as held:
        try:
            held.enter_context(flock)
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
        try:
            held.enter_context(_wait_for(lease) if wait else lease)
        except OSError as error:
            # On a full disk `flock` alone must suffice, so that leftovers can still be removed.
            if not (flock.is_locked and error.errno in _NO_SPACE):
                raise
        yield


def _wait_for(lease: SoftFileLease) -> AbstractContextManager[object]:
    """Wait for a lease, and remove an empty lease file, which filelock would never take over.

    A power cut may leave such a file.
    """
    file, empty_since = Path(lease.lock_file), None
    while True:
        with suppress(TimeoutError):
            return lease.acquire(timeout=_LEASE_SECONDS)
        with suppress(FileNotFoundError):
            if not (status := file.stat()).st_size:
                # A new lease is empty for a moment, too, so the same file must be seen twice.
                if status.st_mtime_ns == empty_since:
                    file.unlink()
                empty_since = status.st_mtime_ns
