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


class Progress:
    """When it is not `shown`, only notes appear."""

    def __init__(self, shown: bool = True) -> None:
        self._shown = shown
        self._console = error_console()
        self._bar: rich.progress.Progress | None = None
        self._start = self._last_line = 0.0
        self._runs = self._done = 0
        self._cost = self._spent = 0.0

    def note(self, message: str) -> None:
        if self._bar:
            self._console.print(message, soft_wrap=True)
        else:
            print(message, file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def counting(self, runs: int, cost: float) -> Iterator[None]:
        """`cost` is the sum of what `advance` will be told."""
        self._runs, self._cost, self._done, self._spent = runs, cost, 0, 0.0
        self._start = self._last_line = time.monotonic()
        if not (self._shown and self._console.is_terminal):
            if self._shown:
                self.note(f"{count(runs, 'run')} to do")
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
        self._task = bar.add_task(
            "starting; a first use compiles", total=cost, state=f"0/{runs:,} runs"
        )
        with bar:
            self._bar = bar
            try:
                yield
            finally:
                self._bar = None

    def advance(self, experiment: str, cost: float) -> None:
        self._done += 1
        self._spent += cost
        now = time.monotonic()
        left = timedelta(seconds=round((now - self._start) * (self._cost / self._spent - 1)))
        state = f"{self._done:,}/{self._runs:,} runs, {left} left"
        if self._bar:
            self._bar.update(self._task, description=experiment, completed=self._spent, state=state)
        elif self._shown and now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self.note(f"{experiment}: {state}")
