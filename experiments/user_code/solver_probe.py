"""Telling versions of a user's solver apart by the points that it visits on one fixed problem."""

import contextlib
import math
import time
import zlib
from collections.abc import Sequence

from ...solvers.core.arrays import Floats
from ...solvers.core.driver import drive
from ..processes.worker import WorkerProcess
from ..processes.worker_main import Failure
from ..vocabulary.software import machine_with
from .solver_code import SolverCode
from .source import seed_global_generators

_DIMENSION, _BUDGET = 3, 1024
# Time limits: from the first evaluation on, and for the whole probe with its imports.
_SECONDS, _LONGEST_SECONDS = 0.25, 10.0


class TimeIsUp(Exception):
    """Raised inside an objective to end a short trial run of a user's code."""


def probe_solver(
    worker: WorkerProcess, code: SolverCode, timeout: float | None
) -> tuple[list[str], str]:
    """Run a solver on the probe problem; return checksums of its points, and the processor.

    The checksums cover its first 1, 2, 4, … points. Both are empty after a crash or a timeout.
    """
    answer = worker.call(_checksums, code, timeout=min(timeout or math.inf, _LONGEST_SECONDS))
    return ([], "") if isinstance(answer, Failure) else answer


def same_points(first: Sequence[str], second: Sequence[str]) -> bool:
    """Return whether two probes' checksums agree, up to the end of the shorter one."""
    return all(one == other for one, other in zip(first, second, strict=False))


def _checksums(code: SolverCode) -> tuple[list[str], str]:
    """Run the probe in this process. A solver that raises keeps the checksums it has reached."""
    kind = code.load()
    checksums: list[str] = []
    checksum = calls = 0
    deadline = None

    def objective(x: Floats) -> float:
        nonlocal checksum, calls, deadline
        checksum, calls = zlib.crc32(x.tobytes(), checksum), calls + 1
        if calls.bit_count() == 1:
            checksums.append(f"{checksum:08x}")
        deadline = deadline or time.monotonic() + _SECONDS
        if time.monotonic() > deadline:
            raise TimeIsUp
        a, b, c = x.tolist()
        return float(abs(a - b - 1) + 10 * (b + c) * (b + c) + abs(c % 2 - 0.7) + a * a)

    seed_global_generators(0)
    # A solver that refuses this problem may still suit the experiment's.
    with contextlib.suppress(Exception):
        drive(kind([-5] * _DIMENSION, [5] * _DIMENSION, _BUDGET, 0), objective)
    return checksums, machine_with(frozenset()).processor
