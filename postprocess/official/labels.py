"""Short, distinct and safe names for cocopp, which escapes nothing in HTML or LaTeX."""

import re
import unicodedata
from collections.abc import Sequence

MAX_LENGTH = 32


def make_labels(names: Sequence[str]) -> list[str]:
    """Return a distinct label for each name: ASCII, and at most `MAX_LENGTH` characters."""
    labels: list[str] = []
    taken = set()
    for plain in _shorten([_safe(name) for name in names]):
        label = plain
        copy = 1
        # Each label names a folder, and some file systems ignore case.
        while label.casefold() in taken:
            copy += 1
            label = f"{plain[: MAX_LENGTH - 5].rstrip()} ({copy})"
        taken.add(label.casefold())
        labels.append(label)
    return labels


def _safe(name: str) -> str:
    text = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    # A dot stays only in a number: cocopp takes ".t" and ".z" for the suffix of a packed file.
    text = re.sub(r"[^A-Za-z0-9+=(),.-]+|\.(?!\d)", " ", text)
    text = " ".join(text.split()).lstrip("=+-., ")
    # cocopp deletes the word "data" from a name and treats "best..." as its reference.
    text = re.sub(r"(?i)(da)(ta)", r"\1-\2", text)
    return re.sub(r"^best", "Best", text) or "algorithm"


def _shorten(texts: list[str]) -> list[str]:
    """Abbreviate the words of long names, all alike, since a sweep differs in its numbers."""
    for letters in (6, 4, 3, 2, 1):
        short = [_abbreviate(text, letters) if len(text) > MAX_LENGTH else text for text in texts]
        if all(len(text) <= MAX_LENGTH for text in short):
            break
    return [_cut(text) if len(text) > MAX_LENGTH else text for text in short]


def _abbreviate(text: str, letters: int) -> str:
    solver, space, rest = text.partition(" ")
    return solver + space + re.sub(rf"([A-Za-z]{{{letters}}})[A-Za-z]+", r"\1", rest)


def _cut(text: str) -> str:
    """Replace the middle of a text with an ellipsis."""
    return f"{text[:11].rstrip()}... {text[15 - MAX_LENGTH :].lstrip(' .')}"
