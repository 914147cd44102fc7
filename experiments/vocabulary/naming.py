"""The names of experiments, which are also those of their folders."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...solvers.core.errors import InputError
from ...solvers.core.options import OptionValue
from .parsing import format_value
from .settings import Settings

DEFAULT_SUITE = "bbob"
DEFAULT_BUDGET = 1000
DEFAULT_SEED = 1

LONGEST_NAME = 80
LONGEST_TEXT = 200
_CHARACTERS = "A-Za-z0-9_.=+-"


@dataclass(frozen=True)
class NameParts:
    """An experiment's name and what it is made of, from which the report makes short labels."""

    name: str
    # The start of the name: the solver's name, or the one that the user chose.
    stem: str
    # The keys of the `named_traits` that follow the stem.
    traits: Sequence[str]


def named_traits(settings: Settings, defaults: Mapping[str, OptionValue]) -> dict[str, str]:
    """Return the parts of a default name: solver, revision, and all non-default settings."""
    solver = settings.solver
    parts = {"solver": f"{solver}-{settings.source_hash[:6]}" if settings.source_hash else solver}
    parts["revision"] = f"r{settings.revision}"
    if settings.suite != DEFAULT_SUITE:
        parts["suite"] = settings.suite.removeprefix("bbob-")
    if settings.budget != DEFAULT_BUDGET or settings.budget_is_total:
        parts["budget"] = ("n" if settings.budget_is_total else "b") + format_value(settings.budget)
    if settings.seed != DEFAULT_SEED:
        parts["seed"] = f"s{settings.seed}"
    for key, value in settings.options.items():
        if value != defaults.get(key):
            parts[f"{key}="] = f"{key}={format_value(value)}"
    return parts


def named_experiments(traits: Sequence[Mapping[str, str]], chosen: str | None) -> list[NameParts]:
    """Name each experiment by its `named_traits`. A `chosen` name replaces those that all share."""
    if chosen is None:
        return [_joined([], parts) for parts in traits]
    name = str(chosen).strip()
    if not re.fullmatch(f"[A-Za-z0-9][{_CHARACTERS}]{{0,{LONGEST_NAME - 1}}}(?<![.])", name):
        raise InputError(
            f"name {chosen!r} must start with a letter or digit, go on with letters, digits and "
            f"_ . = + -, not end in a dot, and have at most {LONGEST_NAME} characters"
        )
    return [_joined([name], parts) for parts in _distinct(traits)]


def experiment_labels(traits: Sequence[Mapping[str, str]], chosen: str) -> list[str]:
    """Label each experiment with the `chosen` text and what sets it apart. Empty means no label."""
    label = checked_text("a label", chosen)
    return [label and ", ".join([label, *parts.values()]) for parts in _distinct(traits)]


def _joined(head: list[str], traits: Mapping[str, str]) -> NameParts:
    """Join the user's chosen name, if any, and the traits into a folder's name."""
    stem = "_".join(filter(None, [*head, traits.get("solver")]))
    name = safe_name("_".join([*head, *traits.values()]))
    return NameParts(name, stem, [key for key in traits if key != "solver"])


def _distinct(traits: Sequence[Mapping[str, str]]) -> list[dict[str, str]]:
    """Return each experiment's traits without those that all experiments share."""
    common = set(traits[0].items()).intersection(*(parts.items() for parts in traits))
    return [dict(item for item in parts.items() if item not in common) for parts in traits]


def checked_text(what: str, given: object) -> str:
    """Return a user's free text as one line, or refuse it. Messages call it `what`."""
    if not isinstance(given, str):
        raise InputError(f"{what} must be text, not {given!r}")
    text = " ".join(given.split())
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise InputError(f"{what} must not hold control characters or broken UTF-8: {given!r}")
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{what} has {len(text):,} characters; the limit is {LONGEST_TEXT}")
    return text


def safe_name(name: str) -> str:
    """Return `name` if it suits a folder, else a cleaned, cut version that ends in a hash."""
    cleaned = re.sub(f"[^{_CHARACTERS}]", "-", name).rstrip(".").lstrip("-.")
    if cleaned == name and len(name) <= LONGEST_NAME:
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{cleaned[: LONGEST_NAME - len(digest) - 1] or 'solver'}-{digest}"
