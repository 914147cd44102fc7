"""Distinct names for the files, and short labels for people."""

import difflib
from collections import Counter
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from ...solvers.core.errors import InputError
from ..model import Algorithm

_MOST_LISTED = 5


def named_apart(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Make equal names distinct, by adding the folder that each came from, or a number."""
    uses = Counter(algorithm.name for algorithm in algorithms)
    taken = {name for name in uses if uses[name] == 1}
    renamed = []
    for algorithm in algorithms:
        if uses[name := algorithm.name] > 1:
            marks = [Path(algorithm.origin).parent.name, *map(str, range(1, len(algorithms) + 1))]
            names = (f"{algorithm.name} ({mark})" for mark in marks if mark)
            name = next(name for name in names if name not in taken)
            taken.add(name)
        renamed.append(replace(algorithm, name=name))
    return renamed


def labelled(algorithms: list[Algorithm], unranked: set[str]) -> tuple[list[Algorithm], list[str]]:
    """Label each algorithm that has no label by what sets it apart. Return what all share too.

    The `unranked` keep their names, and have no say in the others' labels.
    """
    short, shared = _differences([a for a in algorithms if a.name not in unranked] or algorithms)
    labels = [
        algorithm.label or short.get(algorithm.name, algorithm.name) for algorithm in algorithms
    ]
    while twice := {label for label, uses in Counter(labels).items() if uses > 1}:
        labels = [
            label if label not in twice else f"{label} ({a.name})" if a.label else a.name
            for a, label in zip(algorithms, labels, strict=True)
        ]
    return [replace(a, label=label) for a, label in zip(algorithms, labels, strict=True)], shared


def find_against(typed: str | None, suites: list[list[Algorithm]]) -> list[str | None]:
    """Return the name of the algorithm that `--against` means on each suite, if it ran there."""
    if typed is None:
        return [None] * len(suites)
    wanted, names = " ".join(str(typed).split()), []
    for algorithms in suites:
        found = [a for a in algorithms if a.name == wanted] or [
            a for a in algorithms if a.title == wanted
        ]
        found = found or [a for a in algorithms if a.solver and a.solver == wanted]
        if len(found) > 1:
            some = ", ".join(algorithm.name for algorithm in found[:_MOST_LISTED])
            raise InputError(
                f"--against {typed!r} fits {len(found)} algorithms; name one, as in {some}"
            )
        names.append(found[0].name if found else None)
    if not any(names):
        titles = list(dict.fromkeys(a.title for algorithms in suites for a in algorithms))
        nearest = difflib.get_close_matches(wanted, titles, _MOST_LISTED, cutoff=0)
        raise InputError(
            f"--against {typed!r} is no algorithm's name or label; "
            f"the nearest are {'; '.join(nearest)}"
        )
    return names


def _differences(algorithms: list[Algorithm]) -> tuple[dict[str, str], list[str]]:
    stems = _stems(algorithms)
    traits, shared = _traits(algorithms, stems)
    if len(set(stems)) > 1:
        stems, words = _without_shared_words(stems)
        shared = words + shared
    elif len(algorithms) > 1 and all(traits):
        stems, shared = [""] * len(stems), [stems[0], *shared]
    parts = zip(algorithms, stems, traits, strict=True)
    return {a.name: ", ".join(filter(None, [stem, *own])) for a, stem, own in parts}, shared


def _stems(algorithms: list[Algorithm]) -> list[str]:
    """Return the names without their settings. A hash stays if it tells two versions apart."""
    versions = {(own.solver, own.source_hash) for a in algorithms if (own := a.provenance)}
    edits = Counter(solver for solver, _ in versions)
    stems = []
    for algorithm in algorithms:
        own = algorithm.provenance
        if own and own.source_hash and edits[own.solver] == 1:
            stems.append(own.stem.removesuffix(f"-{own.source_hash[:6]}"))
        else:
            stems.append(own.stem if own else algorithm.name)
    return stems


def _traits(algorithms: list[Algorithm], stems: list[str]) -> tuple[list[list[str]], list[str]]:
    """Return the settings that each label must show, and those that all names share.

    A label shows what a sweep varies, such as `memory_size=5`, and what only some names have.
    """
    tables = [a.provenance.traits if a.provenance else {} for a in algorithms]
    shared = {
        key: trait.text
        for key, trait in tables[0].items()
        if trait.in_name and all(table.get(key) == trait for table in tables)
        # A solver alone in a report must not pass for its default.
        if len(tables) > 1 or not trait.is_option
    }
    # By stem, key and text, how many algorithms have that setting. One that all have is not swept.
    siblings = Counter(stems)
    uses = Counter(
        (stem, key, trait.text)
        for stem, table in zip(stems, tables, strict=True)
        for key, trait in table.items()
    )
    shown = [
        [
            trait.text
            for key, trait in table.items()
            if uses[stem, key, trait.text] < siblings[stem] or (trait.in_name and key not in shared)
        ]
        for stem, table in zip(stems, tables, strict=True)
    ]
    return shown, list(shared.values())


def _common_start(lists: list[list[str]]) -> list[str]:
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*lists, strict=False))
    return [column[0] for column in columns]


def _without_shared_words(stems: list[str]) -> tuple[list[str], list[str]]:
    """Cut the words that all stems start or end with, and return those too. `_` parts words."""
    words = [stem.split("_") for stem in stems]
    head = _common_start([own[:-1] for own in words])
    words = [own[len(head) :] for own in words]
    tail = _common_start([own[:0:-1] for own in words])[::-1]
    short = ["_".join(own[: len(own) - len(tail)]) for own in words]
    if not all(short):
        return stems, []
    return short, [text for part in (head, tail) if (text := "_".join(part))]
