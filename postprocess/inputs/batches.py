"""Tell apart the algorithms below a folder, which cocopp would merge into one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ..wording import listing
from .files import Notes
from .logs import Entry
from .sources import DataSource

Key = TypeVar("Key", bound=Hashable)


def group(entries: Iterable[Entry], key: Callable[[Entry], Key]) -> dict[Key, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[key(entry)].append(entry)
    return groups


def split_algorithms(
    entries: list[Entry], manifests: list[Path], source: DataSource, notes: Notes
) -> Iterator[tuple[str, list[Entry]]]:
    """Split entries into algorithms, and yield the name and the entries of each.

    `manifests` are those of bbobkit's experiments in the same source, which affect the names.
    """
    if source.kind == "archive":  # One algorithm, however its author arranged it.
        yield source.name, entries
        return
    indexes = {*manifests, *(entry.index_file for entry in entries)}

    def name_of(part: list[Entry]) -> str:
        if len(part) == len(entries) and not manifests:
            return source.name
        folder = own_folder({entry.index_file for entry in part}, indexes, notes.root)
        return folder or part[0].algorithm or source.name

    for logged_as, namesakes in group(entries, lambda entry: entry.algorithm).items():
        parts = list(_rivals(namesakes, notes.root))
        if len(parts) > 1:
            names = listing(map(name_of, parts))
            found = f"In {source.origin}, {names} repeat runs under the name {logged_as!r}"
            if source.kind == "packed":
                parts = [namesakes]
                notes.append(f"{found}, and count as one algorithm. To compare them, unpack it.")
            else:
                notes.append(
                    f"{found}, and count as rivals. To merge them into one algorithm, pack them "
                    "into one .tgz or .zip file and name that."
                )
        yield from ((name_of(part), part) for part in parts)


def _rivals(entries: list[Entry], folder: Path) -> Iterator[list[Entry]]:
    """Split entries of one name. Sub-folders are batches of one algorithm if they repeat no run."""
    batches = group(entries, lambda entry: _sub_folder(entry.index_file, folder))
    runs = [{(e.problem, r.instance) for e in batch for r in e.runs} for batch in batches.values()]
    if len(batches) > 1 and sum(map(len, runs)) == len(set().union(*runs)):
        yield entries
        return
    for name, batch in batches.items():
        yield from _rivals(batch, folder / name) if name else [batch]


def own_folder(files: set[Path], everything: set[Path], folder: Path) -> str:
    """Name the first sub-folder that holds `files` and no others of `everything`, or ""."""
    while (
        files != everything
        and len(names := {_sub_folder(file, folder) for file in files}) == 1
        and "" not in names
    ):
        folder /= names.pop()
        depth = len(folder.parts)
        if sum(file.parts[:depth] == folder.parts for file in everything) == len(files):
            return folder.name
    return ""


def _sub_folder(file: Path, folder: Path) -> str:
    parts = file.parts[len(folder.parts) : -1]
    return parts[0] if parts else ""
