"""What a solver has evaluated so far, and the checks that each of its points passes."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .best import Best, Solution
from .box import Box
from .errors import SolverError
from .history import Origin


class Ledger:
    """The state of a run, which ask/tell and the driver both update.

    `bounds` and the best point include the fixed variables, and `free` marks the others.
    """

    def __init__(self, bounds: Box, origin: Origin) -> None:
        # Numba takes a third of a second to import, which commands that run no solver are spared.
        from .compiled_box import batch_is_inside, point_is_inside

        self._point_is_inside, self._batch_is_inside = point_is_inside, batch_is_inside
        self.bounds, self.origin = bounds, origin
        # x0 without its fixed variables, and its value, until the search takes it.
        self.start: Solution | None = None
        self.free = bounds.width > 0
        self.evaluations = 0
        # Whether the solver has ended, since it had no use for the rest of its budget.
        self.has_ended = False
        self.clipped = 0
        self.best = Best()
        self.restart_reasons: Counter[str] = Counter()
        self.on_restart: Callable[[], object] = lambda: None

    def admit(self, request: ArrayLike, box: Box, budget: int) -> Floats:
        """Return what the search yielded, cut to the budget, clipped, and with fixed variables."""
        points = np.asarray(request, np.float64)
        if points.ndim == 2:
            points = points[: budget - self.evaluations]
            is_inside = self._batch_is_inside(points, box.lower, box.upper)
        else:
            is_inside = points.ndim == 1 and self._point_is_inside(points, box.lower, box.upper)
        if not is_inside:
            points = self._repair(points, box)
        if box.dimension == self.bounds.dimension:
            return points
        whole = np.tile(self.bounds.lower, (*points.shape[:-1], 1))
        whole[..., self.free] = points
        return whole

    def _repair(self, points: Floats, box: Box) -> Floats:
        """Clip points into the box. Raise `SolverError` if they are misshapen or not finite."""
        size = box.dimension
        if points.ndim not in (1, 2) or points.shape[-1] != size or not points.size:
            raise SolverError(
                f"the search asked for shape {points.shape}; a point is ({size},) "
                f"and a batch is (k, {size}) with k at least 1"
            )
        if not np.isfinite(points).all():
            raise SolverError(
                f"the search asked for a point with NaN or inf after {self.evaluations} evaluations"
            )
        inside = box.clip(points)
        self.clipped += int((inside != points).any(axis=-1).sum())
        return inside
