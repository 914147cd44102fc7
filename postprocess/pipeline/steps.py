"""Show the steps of a report on standard error: bars on a terminal, plain lines elsewhere."""

from typing import Self

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeRemainingColumn

from ...experiments.execution.run_progress import error_console

_LINES_PER_STEP = 4


class Steps:
    def __init__(self, enabled: bool) -> None:
        self._console = error_console()
        self._console.quiet = not enabled
        self._bars = Progress(
            "{task.description}",
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            console=self._console,
            transient=True,
        )
        self._live = enabled and self._console.is_interactive
        self._tasks: dict[str, TaskID] = {}
        self._printed: dict[str, int] = {}

    def __enter__(self) -> Self:
        if self._live:
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._bars.stop()

    def show(self, step: str, done: int, total: int) -> None:
        if self._live:
            if step not in self._tasks:
                self._tasks[step] = self._bars.add_task(step, total=total)
            self._bars.update(self._tasks[step], completed=done)
        elif done < total and (part := done * _LINES_PER_STEP // total) != self._printed.get(step):
            self._printed[step] = part
            self._console.print(f"{step}: {done / total:.0%}" if done else step)
