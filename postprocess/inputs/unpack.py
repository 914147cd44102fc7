"""Extract the data files of a tar or zip file, and nothing else, into a scratch folder."""

import lzma
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO

from ...solvers.core.errors import InputError
from .files import is_data_file, relative_path

PACKED_SUFFIXES = (".tgz", ".tar.gz", ".tar", ".zip")
MAX_BYTES = 4 * 2**30
MAX_MEMBERS = 500_000

# A member's name and size, and how to open it if it is a plain file.
Member = tuple[str, int, Callable[[], IO[bytes] | None] | None]


def is_packed(path: Path) -> bool:
    return path.name.lower().endswith(PACKED_SUFFIXES) and path.is_file()


def stem(path: Path) -> str:
    """Return the file's name without `.tgz` or a like suffix."""
    for suffix in PACKED_SUFFIXES:
        if path.name.lower().endswith(suffix):
            return path.name[: -len(suffix)] or path.name
    return path.name


def unpack(file: Path, folder: Path, origin: str) -> None:
    """Extract `file` below `folder`. Messages call it `origin`."""
    members = _zip_members if file.name.lower().endswith(".zip") else _tar_members
    total = 0
    try:
        for count, (name, size, open_member) in enumerate(members(file), start=1):
            total += size
            if total > MAX_BYTES or count > MAX_MEMBERS:
                raise InputError(
                    f"{origin} unpacks to more than {MAX_BYTES >> 30} GiB or {MAX_MEMBERS:,} "
                    "files; unpack it yourself and name the folder"
                )
            if (path := relative_path(name)) is None:
                raise InputError(f"{origin} holds {name!r}, which points outside it")
            if is_data_file(str(path)) and open_member and (stream := open_member()):
                target = folder / path
                target.parent.mkdir(parents=True, exist_ok=True)
                with stream, target.open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError) as error:
        reason = str(error).splitlines()[0].rstrip(":")
        raise InputError(f"{origin} is damaged: {reason}") from None
    except OSError as error:
        if error.errno is not None:
            raise
        # gzip reports a wrong checksum as an OSError without a number.
        raise InputError(f"{origin} is damaged: {error}") from None


def _tar_members(file: Path) -> Iterator[Member]:
    with tarfile.open(file) as tar:
        for member in tar:
            opener = partial(tar.extractfile, member) if member.isfile() else None
            yield member.name, member.size, opener
        # gzip checks its checksum only at the end of the stream, which tar does not read.
        while tar.fileobj and (padding := tar.fileobj.read(2**20)):
            yield "", len(padding), None


def _zip_members(file: Path) -> Iterator[Member]:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            yield member.filename, member.file_size, partial(_open_in_zip, archive, member)


def _open_in_zip(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(member)
    except RuntimeError:  # Its subclass NotImplementedError stands for an unknown compression.
        raise InputError(
            f"{archive.filename} is encrypted or compressed in an unknown way; "
            "unpack it yourself and name the folder"
        ) from None
