"""Write an algorithm's trials as COCO data for cocopp to read.

The files hold only the columns that cocopp uses, and none of the user's text.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..model import NO_LINES, Algorithm, Floats, Log, ProblemKey, Trial, best_so_far

# cocopp takes no infinite error. This one is above every target of its pages.
_NO_TARGET = 1e99
_LEAST_CEILING = 1e3


def ceilings(algorithms: list[Algorithm]) -> dict[ProblemKey, float]:
    """Return, for each problem, a finite error above all others, to plot in place of infinity."""
    found: dict[ProblemKey, float] = {}
    for algorithm in algorithms:
        for problem, trials in algorithm.trials.items():
            errors = np.concatenate([trial.hits[:, 1] for trial in trials])
            worst = 10 * errors[errors < _NO_TARGET].max(initial=0)
            found[problem] = max(found.get(problem, _LEAST_CEILING), float(worst))
    return found


def stage(algorithm: Algorithm, folder: Path, ceiling: Mapping[ProblemKey, float]) -> None:
    """Write the `.info`, `.dat` and `.tdat` files of one algorithm into a new folder."""
    folder.mkdir(parents=True)
    info = []
    for problem, trials in sorted(algorithm.trials.items()):
        name = f"f{problem.function}_d{problem.dimension}"
        hits = [np.column_stack([trial.hits[:, 0], best_so_far(trial.hits)]) for trial in trials]
        samples = [_at_intervals(trial, problem.dimension) for trial in trials]
        _write(folder / f"{name}.dat", hits, _NO_TARGET)
        _write(folder / f"{name}.tdat", samples, ceiling[problem])
        listed = ", ".join(f"{trial.instance}:{trial.evaluations:.0f}|0" for trial in trials)
        info.append(
            f"suite = '{algorithm.suite}', funcId = {problem.function}, "
            f"DIM = {problem.dimension}, Precision = 1e-08, algId = 'staged'\n"
            f"%\n{name}.dat, {listed}\n"
        )
    (folder / "runs.info").write_text("".join(info), encoding="ascii")


def _at_intervals(trial: Trial, dimension: int) -> Log:
    """Return the lines of a `.tdat` file: the best error at fixed numbers of evaluations."""
    logged_at, best = trial.history
    samples = NO_LINES if trial.samples is None else trial.samples
    counts = samples[:, 0] if len(samples) else _usual_counts(trial, dimension)
    counts = np.union1d(counts[counts >= logged_at[0]], [trial.evaluations])
    return np.column_stack([counts, best[np.searchsorted(logged_at, counts, side="right") - 1]])


def _usual_counts(trial: Trial, dimension: int) -> Floats:
    """Return the evaluations at which COCO logs: 20 a decade, and 1, 2 and 5 times 10^k·D."""
    steps = np.arange(20 * np.log10(trial.evaluations) + 1)
    round_ones = np.outer(10 ** np.arange(len(steps) / 20), [1, 2, 5]) * dimension
    counts = np.concatenate([np.floor(10 ** (steps / 20)), round_ones.ravel()])
    return np.asarray(counts[counts < trial.evaluations])


def _write(file: Path, logs: list[Log], ceiling: float) -> None:
    with file.open("w", encoding="ascii") as stream:
        for log in logs:
            # cocopp reads the old format faster, but only if every run starts with evaluation 1.
            table = np.concatenate([[[1, ceiling]] if log[0, 0] > 1 else NO_LINES, log])
            table[:, 1] = table[:, 1].clip(-ceiling, ceiling)
            stream.write("%\n" + "%d 0 %r\n" * len(table) % tuple(table.ravel().tolist()))
