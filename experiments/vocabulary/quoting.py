"""Commands as text that the user can paste into this system's shell."""

import re
import shlex
import sys
from collections.abc import Iterable


def shell_line(words: Iterable[str], platform: str = sys.platform) -> str:
    return " ".join(map(_for_cmd if platform == "win32" else shlex.quote, words))


def _for_cmd(word: str) -> str:
    """Quote a word for cmd.exe, and for the C library that then splits the command line."""
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    # Quotes do not stop %NAME% from expanding; a caret does, but only outside them.
    # Backslashes are special only before a quote.
    parts = (re.sub(r'(\\+)("|$)', r"\1\1\2", part).replace('"', '""') for part in word.split("%"))
    return "^%".join(f'"{part}"' if part else "" for part in parts) or '""'
