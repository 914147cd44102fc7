"""The colour and marker of each algorithm, the same on the overview and in cocopp's figures."""

from typing import NamedTuple

# Okabe and Ito's colour-blind safe set, less its yellow, which is faint on white; the last
# two are from Paul Tol's muted set.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255")
# Seven markers against eight colours: no pair comes twice in 56 algorithms.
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
    colour: str
    symbol: str
    marker: str
    """The symbol, in matplotlib's spelling."""
    glyph: str
    dash: str
    linestyle: str
    """The dash, in matplotlib's spelling."""


def style(index: int) -> Style:
    cycle, colour = divmod(index, len(_COLOURS))
    return Style(_COLOURS[colour], *_MARKERS[index % len(_MARKERS)], *_DASHES[cycle % len(_DASHES)])
