"""The colours, markers and dashes that tell algorithms apart in all of a report's figures."""

from typing import NamedTuple

# Okabe and Ito's colour-blind safe set, less its yellow, which is faint on white; the last
# two are from Paul Tol's muted set.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255")
# There is one marker fewer than colours, so the first 56 styles all differ in one or the other.
_MARKERS = (
    ("circle", "o", "●"),
    ("square", "s", "■"),
    ("diamond", "d", "◆"),
    ("triangle-up", "^", "▲"),
    ("triangle-down", "v", "▼"),
    ("star", "*", "★"),
    ("triangle-left", "<", "◀"),
)
_DASHES = (("solid", "-"), ("dash", "--"), ("dashdot", "-."))


class Style(NamedTuple):
    """How one algorithm is drawn. `symbol` and `dash` are in Plotly's spelling."""

    colour: str
    symbol: str
    marker: str
    """The symbol, in matplotlib's spelling."""
    glyph: str
    """The symbol as a character, for legends and tables."""
    dash: str
    linestyle: str
    """The dash, in matplotlib's spelling."""


def style(index: int) -> Style:
    """Return the style at a place in the sequence. Each new round of colours has another dash."""
    cycle, colour = divmod(index, len(COLOURS))
    return Style(COLOURS[colour], *_MARKERS[index % len(_MARKERS)], *_DASHES[cycle % len(_DASHES)])
