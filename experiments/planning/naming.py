"""The names of experiments, which are also those of their folders."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence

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


def named_traits(settings: Settings, defaults: Mapping[str, OptionValue]) -> dict[str, str]:
    """The parts of a name: the solver, its revision, and what differs from the defaults."""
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


def experiment_names(parts: Sequence[Sequence[str]], chosen: str | None) -> list[str]:
    """One name per experiment. A chosen name stands for all that they have in common."""
    if chosen is None:
        return [safe_name("_".join(own)) for own in parts]
    name = str(chosen).strip()
    if not re.fullmatch(f"[A-Za-z0-9][{_CHARACTERS}]{{0,{LONGEST_NAME - 1}}}(?<![.])", name):
        raise InputError(
            f"name {chosen!r} must start with a letter or digit, go on with letters, digits and "
            f"_ . = + -, not end in a dot, and have at most {LONGEST_NAME} characters"
        )
    return [safe_name("_".join([name, *own])) for own in _distinct(parts)]


def experiment_labels(parts: Sequence[Sequence[str]], chosen: str) -> list[str]:
    """Like the names. An empty label stands for none."""
    label = checked_text("a label", chosen)
    return [label and ", ".join([label, *own]) for own in _distinct(parts)]


def _distinct(parts: Sequence[Sequence[str]]) -> list[list[str]]:
    common = set(parts[0]).intersection(*parts)
    return [[part for part in own if part not in common] for own in parts]


def checked_text(what: str, given: object) -> str:
    """Free text as one line."""
    if not isinstance(given, str):
        raise InputError(f"{what} must be text, not {given!r}")
    text = " ".join(given.split())
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise InputError(f"{what} must not hold control characters or broken UTF-8: {given!r}")
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{what} has {len(text):,} characters; the limit is {LONGEST_TEXT}")
    return text


def safe_name(name: str) -> str:
    """The name itself if it suits a folder, else a cut version that a hash keeps distinct."""
    safe = re.sub(f"[^{_CHARACTERS}]", "-", name).rstrip(".").lstrip("-.")
    if safe == name and len(name) <= LONGEST_NAME:
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{safe[: LONGEST_NAME - len(digest) - 1] or 'solver'}-{digest}"
