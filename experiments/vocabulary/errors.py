"""The errors that can arise in a worker process and be reported by the command."""

import contextlib
from collections.abc import Iterator

from ...solvers.core.errors import BbobkitError
from .files import PathLike


class ObjectiveError(BbobkitError):
    """A user's objective failed, through no fault of the solver."""


class StorageError(BbobkitError):
    """A file could not be written. Going on would only lose more runs."""


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn a failure to write `path` into an error that names it."""
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"cannot write {path}: {error.strerror or error}. Finished runs are kept; "
            "the same command goes on from there"
        ) from error
