"""Turn the DATA arguments into a list of sources, checking that each exists."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ...experiments.storage.store import Experiment, experiment_folders, is_experiment
from ...experiments.vocabulary.records import FAILURES_FOLDER, RECORD_FILE
from ...experiments.vocabulary.settings import RunKey
from ...solvers.core.errors import InputError
from . import coco, ioh, online
from .files import walk_files
from .unpack import PACKED_SUFFIXES, is_packed, stem

DEFAULT_FOLDER = "exdata"
ARCHIVE_PREFIX = "archive:"
HOW_TO_MAKE_DATA = "make some with `bbobkit run shade-lm` or `make bbob ALG=shade-lm`"


@dataclass(frozen=True)
class DataSource:
    """A place to read data from: an experiment, a folder, a packed file or a download."""

    kind: Literal["experiment", "folder", "packed", "archive"]
    path: Path
    name: str
    origin: str
    """The source as the user named it."""
    experiment: Experiment | None = field(default=None, repr=False)


def find_sources(arguments: Sequence[str]) -> tuple[list[DataSource], list[str]]:
    """Return the sources, each once and in the order given, and notes on what was left out."""
    if not arguments and not os.path.isdir(DEFAULT_FOLDER):
        raise InputError(f"there is no data in {DEFAULT_FOLDER}; {HOW_TO_MAKE_DATA}")
    notes: list[str] = []
    # Paths first: a mistyped one should not cost a download.
    found = {
        argument: list(_expand(argument, notes))
        for argument in sorted(arguments or [DEFAULT_FOLDER], key=_is_archive_name)
    }
    sources: dict[Path, DataSource] = {}
    for argument in arguments or [DEFAULT_FOLDER]:
        for source in found[argument]:
            sources.setdefault(source.path, source)
    if not sources:
        raise InputError(f"{notes[0].rstrip('.')}; {HOW_TO_MAKE_DATA}")
    return list(sources.values()), notes


def _is_archive_name(argument: str) -> bool:
    return argument.startswith(ARCHIVE_PREFIX) and not os.path.exists(argument)


def _expand(argument: str, notes: list[str]) -> Iterator[DataSource]:
    """Yield the sources that one argument stands for, such as each experiment in a folder."""
    if _is_archive_name(argument):
        path = online.fetch(argument.removeprefix(ARCHIVE_PREFIX))
        yield DataSource("archive", path, stem(path), argument)
        return
    path = Path(argument).expanduser()
    if not argument or not os.path.exists(path):
        raise InputError(
            f"{argument!r} does not exist; for COCO's online archive write {ARCHIVE_PREFIX}NAME"
        )
    if not path.is_dir():
        yield _packed(path)
    elif is_experiment(path):
        yield _source(Experiment.open(path))
    elif experiments := list(map(Experiment.open, experiment_folders(path))):
        yield from map(_source, sorted(experiments, key=_numbers_in_order))
        notes.extend(
            f"{other} is not a bbobkit experiment and was left out; name it to include it."
            for other in _visible(path)
            if is_packed(other) or (not is_experiment(other) and _holds_data(other))
        )
    elif _holds_data(path):
        yield DataSource("folder", path.resolve(), Path(os.path.abspath(path)).name, str(path))
    elif packed := [file for file in _visible(path) if is_packed(file)]:
        yield from map(_packed, packed)
    else:
        raise InputError(f"there is no data in {path}; {HOW_TO_MAKE_DATA}")


def _holds_data(folder: Path) -> bool:
    files = walk_files(folder)
    return any(coco.is_index(f) or ioh.is_index(f) or experiment_of(f) for f in files)


def experiment_of(file: str) -> str | None:
    """Return the experiment's folder if `file` records one of its runs or failures."""
    if not file.endswith((RECORD_FILE, ".txt")):
        return None
    folder, inner = os.path.split(os.path.dirname(file))
    run = os.path.basename(file).removesuffix(".txt") if inner == FAILURES_FOLDER else inner
    return folder if RunKey.from_name(run) and is_experiment(folder) else None


def _numbers_in_order(experiment: Experiment) -> str:
    """Return a sort key for an experiment's name, by which a sweep reads 2, 5, 10."""
    return re.sub(r"(?<![\d.])\d+", lambda digits: digits[0].zfill(20), experiment.name)


def _visible(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


def _packed(path: Path) -> DataSource:
    if not is_packed(path):
        raise InputError(f"{path} is not a folder, nor a {', '.join(PACKED_SUFFIXES)} file")
    return DataSource("packed", path.resolve(), stem(path), str(path))


def _source(experiment: Experiment) -> DataSource:
    path = Path(experiment.path)
    return DataSource("experiment", path.resolve(), experiment.name, str(path), experiment)
