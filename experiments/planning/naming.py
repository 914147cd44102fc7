"""The names of experiments, which are also those of their folders."""

import hashlib
import re
from collections.abc import Mapping, Sequence

from ...solvers.core.errors import InputError
from ...solvers.core.options import OptionValue
from .parsing import format_value
from .settings import Settings

DEFAULT_SUITE = "bbob"
DEFAULT_BUDGET = 1000
DEFAULT_SEED = 1

LONGEST_NAME = 80
_CHARACTERS = "A-Za-z0-9_.=+-"


def name_parts(settings: Settings, defaults: Mapping[str, OptionValue]) -> list[str]:
    """The solver, then whatever differs from the defaults."""
    solver = settings.solver
    parts = [f"{solver}-{settings.source_hash[:6]}" if settings.source_hash else solver]
    if settings.revision != 1:
        parts.append(f"r{settings.revision}")
    if settings.suite != DEFAULT_SUITE:
        parts.append(settings.suite.removeprefix("bbob-"))
    if settings.budget != DEFAULT_BUDGET or settings.budget_is_total:
        parts.append(("n" if settings.budget_is_total else "b") + format_value(settings.budget))
    if settings.seed != DEFAULT_SEED:
        parts.append(f"s{settings.seed}")
    changed = {key: value for key, value in settings.options.items() if value != defaults.get(key)}
    return parts + [f"{key}={format_value(value)}" for key, value in changed.items()]


def experiment_names(parts: Sequence[Sequence[str]], chosen: str | None) -> list[str]:
    """One name per experiment. A chosen name stands for all that they have in common."""
    if chosen is None:
        return [_safe("_".join(own)) for own in parts]
    name = str(chosen).strip()
    if not re.fullmatch(f"[A-Za-z0-9][{_CHARACTERS}]{{0,{LONGEST_NAME - 1}}}(?<![.])", name):
        raise InputError(
            f"name {chosen!r} must start with a letter or digit, go on with letters, digits and "
            f"_ . = + -, not end in a dot, and have at most {LONGEST_NAME} characters"
        )
    common = set(parts[0]).intersection(*parts)
    return [_safe("_".join([name, *(p for p in own if p not in common)])) for own in parts]


def _safe(name: str) -> str:
    """The name itself if it suits a folder, else a cut version that a hash keeps distinct."""
    safe = re.sub(f"[^{_CHARACTERS}]", "-", name).rstrip(".").lstrip("-.")
    if safe == name and len(name) <= LONGEST_NAME:
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{safe[: LONGEST_NAME - len(digest) - 1] or 'solver'}-{digest}"
