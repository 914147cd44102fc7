"""Distinct names for the files, and short labels for people."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from ..model import Algorithm, Trait


def named_apart(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Give namesakes the folder that they came from, or a number."""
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
    """Label those that have no label by what sets them apart. Also return what all names share.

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
    """A solver's hash stays only where it tells two versions apart."""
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
    """Of each algorithm those that are swept or in its name, and those in all names."""
    tables = [
        algorithm.provenance.traits if algorithm.provenance else {} for algorithm in algorithms
    ]
    siblings: dict[str, list[dict[str, Trait]]] = defaultdict(list)
    for stem, table in zip(stems, tables, strict=True):
        siblings[stem].append(table)
    shared = {
        key: trait.text
        for key, trait in tables[0].items()
        if trait.in_name and all(table.get(key) == trait for table in tables)
        # A solver alone in a report must not pass for its default.
        if len(tables) > 1 or not trait.is_option
    }
    shown = []
    for stem, table in zip(stems, tables, strict=True):
        texts = {
            key: {own[key].text if key in own else "" for own in siblings[stem]} for key in table
        }
        swept = {key for key in table if len(texts[key]) > 1}
        shown.append(
            [
                t.text
                for key, t in table.items()
                if key in swept or (t.in_name and key not in shared)
            ]
        )
    return shown, list(shared.values())


def _common_start(lists: list[list[str]]) -> list[str]:
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*lists, strict=False))
    return [column[0] for column in columns]


def _without_shared_words(stems: list[str]) -> tuple[list[str], list[str]]:
    """Words end at underscores. Each stem keeps one."""
    words = [stem.split("_") for stem in stems]
    head = _common_start([own[:-1] for own in words])
    words = [own[len(head) :] for own in words]
    tail = _common_start([own[:0:-1] for own in words])[::-1]
    short = ["_".join(own[: len(own) - len(tail)]) for own in words]
    if not all(short):
        return stems, []
    return short, [text for part in (head, tail) if (text := "_".join(part))]
