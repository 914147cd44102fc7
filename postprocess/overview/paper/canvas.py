"""Figures at the width of a column, whose lines differ in more than colour."""

import contextlib
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from ...palette import style

# In inches, as in ACM's two-column format.
WIDTH = 3.33
FONT_SIZE = 7
LINE_HEIGHT = 1.25 * FONT_SIZE / 72
_SETTINGS: Any = {
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 0.9,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.7,
    "grid.color": "0.9",
    "grid.linewidth": 0.4,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.pad": 3.5,
    "ytick.major.pad": 1.5,
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)))
_KEY_WIDTH, _GAP = 0.3, 0.06


@contextlib.contextmanager
def saved_as(file: Path) -> Iterator[Figure]:
    """Whatever the user's own settings of matplotlib."""
    with matplotlib.style.context(_SETTINGS, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure()
        yield figure
        figure.savefig(file, metadata={"CreationDate": None})


def line_style(index: int) -> dict[str, Any]:
    """Seven markers, four dashes and two fills tell 56 algorithms apart in grey."""
    own = style(index)
    return {
        "color": own.colour,
        "marker": own.marker,
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": own.colour if index < 28 else "white",
    }


def inches(text: str) -> float:
    font = FontProperties(size=FONT_SIZE)
    lines = text.splitlines() or [""]
    return max(text_to_path.get_text_width_height_descent(x, font, False)[0] for x in lines) / 72


def wrapped(text: str, width: float) -> str:
    """At most `width` inches wide."""
    letters, lines = len(text), text
    while letters > 1 and (found := inches(lines)) > width:
        letters = max(1, min(letters - 1, int(letters * width / found) + 1))
        has_long_word = max(map(len, text.split()), default=0) > letters
        lines = textwrap.fill(text, letters, break_on_hyphens=has_long_word)
    return lines


def height_of(text: str) -> float:
    return LINE_HEIGHT * (1 + text.count("\n"))


def write(figure: Figure, x: float, y: float, text: str, align: str = "left") -> None:
    """`x` and `y` are in inches, and `y` is the text's middle."""
    figure.text(
        x, y, text, ha=align, va="center", parse_math=False, transform=figure.dpi_scale_trans
    )


def draw_line(figure: Figure, x: list[float], y: list[float], **looks: Any) -> None:
    figure.add_artist(Line2D(x, y, transform=figure.dpi_scale_trans, **looks))


def draw_legend(figure: Figure, entries: Mapping[str, Mapping[str, Any]]) -> float:
    """Along the bottom, in as many columns as fit. Return its height in inches."""
    labels = [wrapped(label, WIDTH - _KEY_WIDTH - 3 * _GAP) for label in entries]
    columns = max(1, int(WIDTH // (max(map(inches, labels)) + _KEY_WIDTH + 3 * _GAP)))
    rows = [labels[first : first + columns] for first in range(0, len(labels), columns)]
    heights = [max(map(height_of, row)) + 0.01 for row in rows]
    for place, (label, looks) in enumerate(zip(labels, entries.values(), strict=True)):
        row, column = divmod(place, columns)
        x = _GAP + column * WIDTH / columns
        y = _GAP / 2 + sum(heights[row:]) - heights[row] / 2
        draw_line(figure, [x, x + _KEY_WIDTH / 2, x + _KEY_WIDTH], [y] * 3, markevery=[1], **looks)
        write(figure, x + _KEY_WIDTH + _GAP, y, label)
    return sum(heights) + _GAP
