"""A search's history in a file that only grows. docs/minimize.md has the format."""

import contextlib
import errno
import io
import json
import os
import stat
import struct
import sys
import warnings
import weakref
import zlib
from collections.abc import Iterator
from typing import Any

from ..core.arrays import Floats
from ..core.base import Solver, as_saved, entropy_of, settings_of
from ..core.best import Best
from ..core.errors import BbobkitError, InputError
from ..core.history import ENTRY, entries, recall, require_same
from .objective import Evaluate
from .recheck import Agreement, recheck

# No text starts with this byte, so none is taken for a checkpoint that was cut short.
_SIGNATURE = b"\x89bbobkit checkpoint "
_VERSION = b"1"
_FIRST_LINE = _SIGNATURE + _VERSION + b"\n"
# An entry of the history, and its CRC-32.
_RECORD = struct.Struct(f"<{ENTRY.size}sI")

_open_files: weakref.WeakSet[io.FileIO] = weakref.WeakSet()


class Checkpoint:
    """An open checkpoint file, which is locked from `resume` until it is closed.

    If it holds values, it is not written to until all of them have been replayed.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be a file's path, not {path!r}")
        self._path = os.fspath(path)
        self._history, self._evaluations = b"", 0
        # The best point that was replayed, and its value, until they have been checked.
        self._unchecked = Best()
        # The end of the intact records. The next write first cuts off what follows them.
        self._end: int | None = None
        try:
            self._file = io.FileIO(path, "a+")
        except OSError as error:
            raise InputError(f"cannot open the checkpoint {self._path}: {error.strerror}") from None
        _open_files.add(self._file)

    def close(self) -> None:
        self._file.close()

    def resume(self, solver: Solver, name: str, is_seeded: bool) -> Solver:
        """Check a new solver against the file's settings, and return one with the saved seed.

        An empty file is given the solver's settings instead.
        """
        entropy = entropy_of(solver)
        seed = entropy if is_seeded else None
        with self._naming_the_file():
            saved = self._read()
            if saved is not None:
                solver = as_saved(solver, saved.pop("entropy"), saved.get("revision"))
            settings = {"solver": name, **settings_of(solver), "seed": seed}
            if saved is None:
                header = json.dumps(settings | {"entropy": entropy}).encode()
                self._append(_FIRST_LINE + header + b"\n")
            else:
                require_same(saved, settings)
        return solver

    def values(self, evaluate: Evaluate, points: Floats) -> Iterator[float]:
        """Yield the points' saved values, then new ones. Each is saved before it is yielded."""
        with self._naming_the_file():
            known = recall(self._history, self._evaluations, points)
        self._evaluations += len(points)
        for point, value in zip(points, known, strict=False):
            self._unchecked.offer(point, value)
            yield value
        rest = points[len(known) :]
        if len(rest) and not self._unchecked.is_empty:
            self._check_objective(evaluate)
        for point, value in zip(rest, evaluate(rest), strict=False):
            data = entries(point, [value])
            with self._naming_the_file():
                self._append(_RECORD.pack(data, zlib.crc32(data)))
            yield value

    def warn_if_unchecked(self) -> None:
        """Warn if the file held the whole search, so that the objective was never called."""
        if not self._unchecked.is_empty:
            message = (
                f"{self._path} holds this whole search, so the objective was not called. If f, "
                "args or their data have changed, the result is out of date: delete the file"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=4)

    def _check_objective(self, evaluate: Evaluate) -> None:
        """Evaluate the best replayed point again, to see whether the objective has changed."""
        (point, saved), self._unchecked = self._unchecked.solution, Best()
        agreement, _, outcome = recheck(lambda: next(evaluate(point[None])), saved)
        found = f"at its best point, the objective {outcome}"
        if agreement is Agreement.DIFFERENT:
            raise InputError(
                f"cannot resume from {self._path}: {found}. If f, args or their data have changed, "
                "delete the file to start afresh"
            )
        if agreement is not Agreement.SAME:
            message = f"{self._path} may hold the values of another objective: {found}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)

    def _read(self) -> dict[str, Any] | None:
        """Load the history and return the settings, or None if the file ends before they do."""
        if not stat.S_ISREG(os.fstat(self._file.fileno()).st_mode):
            raise InputError("it is not a regular file")
        self._file.seek(0)
        _lock(self._file)
        start = self._file.read(len(_SIGNATURE))
        if not _SIGNATURE.startswith(start):
            raise InputError("it is not a checkpoint, and is left as it is")
        content = start + self._file.readall()
        if not _FIRST_LINE.startswith(content[: len(_FIRST_LINE)]):
            raise InputError(f"its format is not version {_VERSION.decode()}; upgrade bbobkit")
        header, newline, records = content[len(_FIRST_LINE) :].partition(b"\n")
        if not newline and header.isascii():
            self._end = 0
            return None
        try:
            settings = json.loads(header)
        except ValueError:
            settings = None
        if not isinstance(settings, dict) or not isinstance(settings.get("entropy"), int):
            raise InputError("its settings are damaged")
        self._history = _history_in(records)
        whole = len(self._history) // ENTRY.size * _RECORD.size
        self._end = len(content) - len(records) + whole
        return settings

    def _append(self, data: bytes) -> None:
        if self._end is not None:
            self._file.truncate(self._end)
            self._end = None
        while data:
            data = data[self._file.write(data) :]

    @contextlib.contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"cannot resume from {self._path}: {error}") from None
        except OSError as error:
            raise BbobkitError(f"cannot use the checkpoint {self._path}: {error}") from None


def _history_in(records: bytes) -> bytes:
    """Return the history in the intact records.

    A damaged end, as a crash leaves, is dropped. Damage before an intact record is an error.
    """
    history, end = bytearray(), 0
    while _is_sound(records, end):
        history += records[end : end + ENTRY.size]
        end += _RECORD.size
    # After lost or inserted bytes, the sound records no longer start where they should.
    if any(_is_sound(records, start) for start in range(end + 1, len(records))):
        raise InputError(f"its record of evaluation {end // _RECORD.size + 1} is damaged")
    return bytes(history)


def _is_sound(records: bytes, start: int) -> bool:
    if start + _RECORD.size > len(records):
        return False
    data, checksum = _RECORD.unpack_from(records, start)
    return bool(zlib.crc32(data) == checksum)


def _lock(file: io.FileIO) -> None:
    """Lock the file itself, so that the lock holds under any name and ends with the process."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError("another search is using it") from None
    except OSError as error:
        # Some network file systems have no locks, and a checkpoint matters more than its lock.
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise


def _close_after_fork() -> None:
    """Close the checkpoints in a forked process, which may outlive the search and keep the lock."""
    for file in _open_files:
        file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_after_fork)
