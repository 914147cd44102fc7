"""The errors that bbobkit raises on purpose, and the wording they share."""

import difflib
import re
from collections.abc import Iterable


class InputError(ValueError):
    """The caller's input is wrong, and nothing was changed.

    >>> make_solver("relay", [0], [1], budget=0)
    Traceback (most recent call last):
    InputError: budget must be a whole number, at least 1, not 0
    """


class BbobkitError(RuntimeError):
    """The input was right, but the work could not be done, as when a disk is full.

    >>> issubclass(SolverError, BbobkitError)  # One `except` catches both.
    True
    """


class SolverError(BbobkitError):
    """A solver's methods were called in the wrong order, or its search broke the rules.

    >>> make_solver("relay", [0], [1], budget=9).tell([[0.5]], [1.0])
    Traceback (most recent call last):
    SolverError: tell() before ask(): no points are waiting for values
    """


def choose(kind: str, typed: str, choices: Iterable[str]) -> str:
    """Return the choice that `typed` spells, whatever its case and separators."""
    names = list(choices)
    if typed in names:
        return typed
    by_spelling = {spelling_of(name): name for name in names}
    spelling = spelling_of(str(typed))
    if spelling in by_spelling:
        return by_spelling[spelling]
    nearest = difflib.get_close_matches(spelling, by_spelling, n=1)
    hint = f" (did you mean {by_spelling[nearest[0]]}?)" if nearest else ""
    valid = f"choose from {', '.join(names)}" if names else "there are none"
    raise InputError(f"unknown {kind} {typed!r}{hint}; {valid}")


def spelling_of(name: str) -> str:
    return re.sub(r"[\s_\-\u2010-\u2015\u2212]", "", name).casefold()
