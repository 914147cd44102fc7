"""Runs in the caller's own process, where `breakpoint()` and a debugger work."""

import bdb
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..planning.plan import Plan
from ..processes.progress import Progress
from .single_run import perform


def debug_runs(plans: Sequence[Plan], progress: Progress) -> None:
    """Do the plans' runs one at a time, with their usual seeds, and store nothing.

    The first error ends it all, and keeps its traceback.
    """
    with tempfile.TemporaryDirectory(prefix="bbobkit-") as scratch:
        for plan in plans:
            for key in plan.run_keys():
                try:
                    run = perform(plan.task(key), Path(scratch))
                except bdb.BdbQuit:
                    return
                except Exception as error:
                    error.add_note(f"in the run {key} of {plan.name}")
                    raise
                record = run.record
                best = f"error {record.error:.3g}"
                if plan.suite.final_target is None:
                    best = f"value {record.best_value:.6g}"
                progress.note(f"{plan.name} {key}: {best} after {record.evaluations:,} evaluations")
