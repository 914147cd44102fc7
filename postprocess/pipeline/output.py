"""The output folder. A record lists the files of the last report: only those are ever replaced."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ...experiments.storage.locking import locked
from ...experiments.vocabulary.files import rename
from ...solvers.core.errors import InputError
from ..inputs.files import relative_path
from ..results import Standing

RECORD = ".bbobkit-report.json"
_LOCK = ".bbobkit-report.lock"
_SCRATCH_PREFIX = ".bbobkit-incoming-"


@dataclass(frozen=True)
class Record:
    """What a report leaves beside its files: which they are, and what it would return again."""

    files: dict[str, int] = field(default_factory=dict)
    """The size of each file, by its path within the folder."""
    fingerprint: str = ""
    extent: int = 0
    ranking: tuple[Standing, ...] = ()
    warnings: tuple[str, ...] = ()
    opening: str = ""

    def is_whole(self, out: Path) -> bool:
        return all(
            (out / name).is_file() and (out / name).stat().st_size == size
            for name, size in self.files.items()
        )


def read_record(out: Path) -> Record:
    """Return the record of the last report, or an empty one if none can be trusted."""
    try:
        stored = json.loads((out / RECORD).read_text(encoding="utf-8"))
        files = {name: int(size) for name, size in stored["files"].items() if relative_path(name)}
        ranking = tuple(
            Standing(**(row | {"interval": row["interval"] and tuple(row["interval"])}))
            for row in stored["ranking"]
        )
        warnings = tuple(stored["warnings"])
        state = stored["fingerprint"], int(stored["extent"])
        return Record(files, *state, ranking, warnings, str(stored.get("opening", "")))
    except (OSError, ValueError, TypeError, LookupError, AttributeError):
        return Record()


def check_free(out: Path, names: Iterable[str], record: Record) -> None:
    """Refuse if writing these files would overwrite anything that no report wrote."""
    nearest = next(folder for folder in (out, *out.parents) if os.path.lexists(folder))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; choose another --out")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} is read-only; choose another --out")
    for name in names:
        file = out / name
        obstacles = [out / parent for parent in Path(name).parents if (out / parent).is_file()]
        if file.is_dir() or (os.path.lexists(file) and name not in record.files):
            obstacles.append(file)
        if obstacles:
            raise InputError(
                f"{obstacles[0]} was not written by a bbobkit report; "
                "move it away or choose another --out"
            )


def list_files(folder: Path) -> dict[str, int]:
    return {
        file.relative_to(folder).as_posix(): file.stat().st_size
        for file in sorted(folder.rglob("*"))
        if file.is_file()
    }


def publish(built: Path, out: Path, record: Record) -> None:
    """Replace the last report with the files of `built`, or else leave it as it was."""
    out.mkdir(parents=True, exist_ok=True)
    with locked(out / _LOCK):
        old = read_record(out)
        check_free(out, record.files, old)
        for leftover in out.glob(f"{_SCRATCH_PREFIX}*"):
            shutil.rmtree(leftover)
        with tempfile.TemporaryDirectory(dir=out, prefix=_SCRATCH_PREFIX) as name:
            # Whatever can run out of space happens first; the swap itself only renames.
            scratch = Path(name)
            shutil.move(built, scratch / "new", copy_function=shutil.copyfile)
            # If the process is killed midway, this record lets the next report clear up.
            _write_record(scratch / "meanwhile", Record(old.files | record.files))
            _write_record(scratch / "final", record)
            _write_record(scratch / "former", old)
            _swap(out, scratch, old.files, record.files)
        for folder in sorted({p for name in old.files for p in Path(name).parents[:-1]})[::-1]:
            with suppress(OSError):  # It is still in use.
                (out / folder).rmdir()


def _swap(out: Path, scratch: Path, old: Iterable[str], new: Iterable[str]) -> None:
    def move(source: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        undo.callback(_move_back, target, source)
        rename(source, target)

    with ExitStack() as undo:
        undo.callback(rename, scratch / "former", out / RECORD)
        rename(scratch / "meanwhile", out / RECORD)
        for name in old:
            if (out / name).is_file():
                move(out / name, scratch / "old" / name)
        for name in new:
            move(scratch / "new" / name, out / name)
        rename(scratch / "final", out / RECORD)
        undo.pop_all()


def _move_back(target: Path, source: Path) -> None:
    if not source.exists():
        rename(target, source)


def _write_record(file: Path, record: Record) -> None:
    file.write_text(json.dumps(asdict(record)), encoding="utf-8")
