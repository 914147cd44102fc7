"""What all figures of a paper share: a column's width, fonts, line styles and the legend."""

import contextlib
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.textpath import text_to_path

from ...palette import style

# In inches, as in ACM's two-column format.
WIDTH = 3.33
FONT_SIZE = 7
# The inches that a legend's column needs besides its label.
_KEY_WIDTH = 0.5
_SETTINGS: Any = {
    "font.size": FONT_SIZE,
    "figure.labelsize": FONT_SIZE,
    "figure.constrained_layout.w_pad": 0.03,
    "figure.constrained_layout.h_pad": 0.02,
    "axes.titlepad": 3,
    "axes.titlesize": FONT_SIZE,
    "axes.titley": 1,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "ytick.major.pad": 1.5,
    "lines.linewidth": 0.9,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.labelspacing": 0.2,
    "legend.handlelength": 3,
    "legend.columnspacing": 1,
    # Users' labels are plain text, even with dollar signs.
    "text.parse_math": False,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}
# Seven markers, four dashes and two fills give so many lines that differ in grey too.
LINE_STYLES = 56
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)))


@contextlib.contextmanager
def saved_as(file: Path) -> Iterator[Figure]:
    """Yield an empty figure, and then save it. The user's Matplotlib settings have no effect."""
    with matplotlib.style.context(_SETTINGS, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # The layout measures text in pixels, which must be fine enough to match the PDF.
        figure = Figure((WIDTH, WIDTH), dpi=600, layout="constrained")
        yield figure
        # Left to `savefig`, the layout would cost a second drawing of the whole figure.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(file, metadata={"CreationDate": None})


def line_style(index: int) -> dict[str, Any]:
    """Return the arguments of `plot` for an algorithm's line, in the overview's colour."""
    own = style(index)
    return {
        "color": own.colour,
        "marker": own.marker,
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": own.colour if index < LINE_STYLES / 2 else "white",
        # Each algorithm has its markers at other places along the line.
        "markevery": (0.04 + 0.07 * index % 0.25, 0.25),
    }


def wrapped(text: str, width: float) -> str:
    """Break a text into lines of at most `width` inches, if need be inside a word."""
    letters, lines = len(text), text
    while letters > 1 and (found := _inches(lines)) > width:
        letters = max(1, min(letters - 1, int(letters * width / found) + 1))
        has_long_word = max(map(len, text.split()), default=0) > letters
        lines = textwrap.fill(text, letters, break_on_hyphens=has_long_word)
    return lines


def _inches(text: str) -> float:
    font, measure = FontProperties(size=FONT_SIZE), text_to_path.get_text_width_height_descent
    return max(measure(line, font, False)[0] for line in text.split("\n")) / 72


def add_legend(figure: Figure, entries: Mapping[str, Artist], plot_height: float) -> None:
    """Put a legend above the plots, and size the figure so that they keep `plot_height` inches."""
    labels = [wrapped(label, WIDTH - _KEY_WIDTH - 0.1) for label in entries]
    columns = max(1, int((WIDTH - 0.1) // (max(map(_inches, labels)) + _KEY_WIDTH)))
    # The labels are set afterwards, since a legend may drop those that start with an underscore.
    blanks = [""] * len(labels)
    legend = figure.legend(entries.values(), blanks, loc="outside upper center", ncols=columns)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(plot_height + legend.get_window_extent().height / figure.dpi)
