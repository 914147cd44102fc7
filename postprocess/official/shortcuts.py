"""Faster replacements for the slowest parts of cocopp's drawing, which give the same figures."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np

from ..model import Floats

_MOST_COPIES = 120


@cache
def copies(*instances: int) -> tuple[int, ...]:
    """Return how often cocopp should copy each trial, so that all instances weigh alike.

    cocopp fills each instance up to the least common multiple of their numbers of trials, which
    for 1 to 20 is 232 million. Past `_MOST_COPIES`, the weights here are only nearly equal.
    """
    repeats = Counter(instances)
    total = min(math.lcm(*repeats.values()), max(_MOST_COPIES, *repeats.values()))
    return tuple(round(total / repeats[instance]) for instance in instances)


def restarted_runtimes(succeeded: Floats, failed: Floats, size: int) -> Floats:
    """Draw sorted run times with simulated restarts, distributed as in cocopp's `drawSP`."""
    random = np.random  # cocopp's generator, which is seeded for each figure.
    trials = np.concatenate([failed, succeeded]).astype(float)
    # Every trial comes first equally often.
    first = np.arange(size) % len(trials)
    if rest := size % len(trials):
        first[-rest:] = random.permutation(len(trials))[:rest]
    runtimes, restarted = trials[first], first < len(failed)
    if runs := np.count_nonzero(restarted):
        failures = random.geometric(len(succeeded) / len(trials), runs) - 1
        costs = trials[random.randint(len(failed), size=failures.sum())]
        waits = np.bincount(np.arange(runs).repeat(failures), costs, runs)
        runtimes[restarted] += waits + trials[random.randint(len(failed), len(trials), runs)]
    return np.sort(runtimes)


def cache_text_sizes() -> None:
    """Make Matplotlib remember the sizes of texts, which it would measure again in each figure."""
    from matplotlib.textpath import TextToPath

    measure = cache(TextToPath().get_text_width_height_descent)

    def size(_: object, text: str, font: Any, ismath: Any) -> Any:
        return measure(text, font.copy(), ismath)

    patch.object(TextToPath, "get_text_width_height_descent", size).start()


@contextmanager
def plain_minor_ticks(grid_alpha: float) -> Iterator[None]:
    """Draw the minor ticks and grid of an ECDF as three lines for each axis.

    matplotlib makes five artists for each tick, and with 70 ticks they are most of a figure's cost.
    """
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D
    from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT, TICKUP

    defaults: Any = matplotlib.rcParams

    def setting_ticks(name: str, set_ticks: Callable[..., Any]) -> Callable[..., Any]:
        def set_or_draw(axes: Any, ticks: Any, *arguments: Any, **options: Any) -> Any:
            if not options.get("minor"):
                return set_ticks(axes, ticks, *arguments, **options)
            majors = getattr(axes, f"{name}axis").get_majorticklocs()
            draw(axes, name, np.compress(~np.isclose(np.c_[ticks], majors).any(axis=1), ticks))
            return set_ticks(axes, [], minor=True)

        return set_or_draw

    def draw(axes: Any, name: str, ticks: Floats) -> None:
        def line(along: Floats, across: Floats, **style: Any) -> None:
            x, y = (along, across) if name == "x" else (across, along)
            transform = getattr(axes, f"get_{name}axis_transform")()
            axes.add_artist(Line2D(x, y, transform=transform, zorder=1.5, **style))

        grid = {"color": defaults["grid.color"], "linewidth": defaults["grid.linewidth"]}
        line(ticks.repeat(3), np.tile([0, 1, np.nan], len(ticks)), alpha=grid_alpha, **grid)
        for side, marker in enumerate([TICKDOWN, TICKUP] if name == "x" else [TICKLEFT, TICKRIGHT]):
            size, width = (defaults[f"{name}tick.minor.{key}"] for key in ("size", "width"))
            mark = {"marker": marker, "markersize": size, "markeredgewidth": width, "color": "k"}
            line(ticks, np.full(len(ticks), side), linestyle="", clip_on=False, **mark)

    with ExitStack() as stack:
        for name in "xy":
            method = f"set_{name}ticks"
            stack.enter_context(
                patch.object(Axes, method, setting_ticks(name, getattr(Axes, method)))
            )
        yield
