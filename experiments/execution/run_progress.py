"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

import contextlib
import sys
import time
from collections.abc import Iterator
from datetime import timedelta

import rich.progress
from rich.console import Console

from ..wording import count

_SECONDS_BETWEEN_LINES = 10
_STARTING = "starting, and compiling on first use"


def error_console() -> Console:
    # Notebooks and CI set FORCE_COLOR, which rich takes for a terminal that can redraw lines.
    return Console(
        stderr=True,
        force_terminal=sys.stderr.isatty(),
        force_jupyter=False,
        highlight=False,
        markup=False,
        emoji=False,
    )


class TimeLeft:
    """Estimates the time left from the pace of the runs, without start-up and compilation.

    These delay each worker's first run, and the first run of each experiment, which may bring a
    new solver. So neither the waits for those runs nor their costs count towards the pace.
    """

    def __init__(self, cost: float, workers: int, now: float) -> None:
        self._cost_left, self._starting_workers, self._last_result = cost, workers, now
        self._experiments: set[str] = set()
        self._timed_seconds = self._timed_cost = 0.0

    def after_run(self, experiment: str, cost: float, now: float) -> timedelta | None:
        """None until a run has been timed."""
        if self._starting_workers <= 0 and experiment in self._experiments:
            self._timed_seconds += now - self._last_result
            self._timed_cost += cost
        self._starting_workers -= 1
        self._experiments.add(experiment)
        self._cost_left -= cost
        self._last_result = now
        if not self._timed_cost:
            return None
        return timedelta(seconds=round(self._timed_seconds * self._cost_left / self._timed_cost))


class Progress:
    """When it is not `shown`, only notes appear."""

    def __init__(self, shown: bool = True) -> None:
        self._shown = shown
        self._console = error_console()
        self._bar: rich.progress.Progress | None = None
        self._last_line = 0.0
        self._runs = self._done = 0

    def note(self, message: str) -> None:
        if self._bar:
            self._console.print(message, soft_wrap=True)
        else:
            print(message, file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def counting(self, runs: int, cost: float, workers: int = 1) -> Iterator[None]:
        """`cost` is the sum of what `advance` will be told."""
        self._runs, self._done, self._last_line = runs, 0, time.monotonic()
        self._time_left = TimeLeft(cost, workers, self._last_line)
        if not (self._shown and self._console.is_terminal):
            if self._shown:
                self.note(f"{count(runs, 'run')} to do: {_STARTING}")
            yield
            return
        bar = rich.progress.Progress(
            rich.progress.TextColumn("{task.description}", markup=False),
            rich.progress.BarColumn(),
            rich.progress.TextColumn("{task.fields[state]}"),
            console=self._console,
            transient=True,
            refresh_per_second=4,
        )
        self._task = bar.add_task(_STARTING, total=cost, state=f"0/{runs:,} runs")
        with bar:
            self._bar = bar
            try:
                yield
            finally:
                self._bar = None

    def advance(self, experiment: str, cost: float) -> None:
        self._done += 1
        now = time.monotonic()
        left = self._time_left.after_run(experiment, cost, now)
        state = f"{self._done:,}/{self._runs:,} runs" + ("" if left is None else f", {left} left")
        if self._bar:
            self._bar.update(self._task, description=experiment, advance=cost, state=state)
        elif self._shown and now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self.note(f"{experiment}: {state}")
