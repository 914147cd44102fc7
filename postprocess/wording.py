"""Numbers and lists as the report's sentences spell them."""

from collections.abc import Iterable
from itertools import groupby

from ..experiments.vocabulary.wording import count as count


def number(value: float) -> str:
    """Spell a number as in `1,000` or `2.5`: whole from 1,000 on, and with four digits below."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def budget_text(per_dimension: float) -> str:
    """Spell a budget as in `316.2·D`. The page's `budgetText` does the same in JavaScript."""
    return f"{number(per_dimension)}·D"


def ranges(numbers: Iterable[int], prefix: str = "") -> str:
    """Spell whole numbers as ranges, as in `1–5, 9`, or `f1–f5, f9` with a prefix."""
    parts = []
    for _, pairs in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (value for _, value in pairs)
        parts.append(f"{prefix}{first}–{prefix}{rest[-1]}" if rest else f"{prefix}{first}")
    return ", ".join(parts)


def ordinal(place: int) -> str:
    ending = "th" if 11 <= place % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place}{ending}"


def within(*scopes: int | None) -> str:
    """Name dimensions as in ` in 5 and 20-D`. For the whole of a suite the text is empty."""
    return "" if None in scopes else f" in {listing(map(str, scopes))}-D"


def opening(*scopes: int | None) -> str:
    """Name dimensions at the start of a sentence, as in `In 5-D`."""
    return within(*scopes).replace(" in", "In") or "Over all problems"


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    """Join words as in `a, b and c`."""
    *head, last = words
    return f"{', '.join(head)} {conjunction} {last}" if head else last
