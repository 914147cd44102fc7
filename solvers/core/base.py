"""The base class that turns a search, written as a generator, into ask/tell."""

import abc
import contextlib
import math
from collections import Counter
from collections.abc import Callable, Generator
from typing import Any, ClassVar, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .box import Box, batch_is_inside, checked_box, point_is_inside
from .errors import InputError, SolverError
from .options import Options, Rule

Result = TypeVar("Result")
# Yields one point (D,) and receives a float, or yields a batch (k, D) and receives an array (k,).
# NaN arrives as +inf. What was yielded may be reused once its values have arrived.
Steps = Generator[Floats, Any, Result]
# A whole search returns the reason why it ended.
Search = Steps[str]

_BUDGET = Rule("budget", int, minimum=1)
_SEED = Rule("seed", int, minimum=0)


class Solver(abc.ABC):
    """A minimiser in a box, within a budget of evaluations.

    A subclass writes `search`, and may set `options` to an `Options` instance with its defaults.
    The search sees `box`, `rng`, `options`, `budget` and `remaining`. Variables with equal bounds
    are not part of `box`: they are filled in here.
    """

    options: Options = Options()
    paper: ClassVar[str] = ""
    # Raise it when a change makes a solver visit other points, so that stored runs never mix.
    revision: ClassVar[int] = 1
    # For a search whose float64 points are in the box by construction: `_drive` skips that check.
    _stays_inside: ClassVar[bool] = False

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        budget: int,
        seed: int | None = None,
        **options: object,
    ) -> None:
        self.__bounds = checked_box(lower, upper)
        self.__free = self.__bounds.width > 0
        self.box = Box(self.__bounds.lower[self.__free], self.__bounds.upper[self.__free])
        self.budget = int(_BUDGET.checked(budget))
        self.rng = np.random.default_rng(None if seed is None else int(_SEED.checked(seed)))
        self.options = self.options._replace(options)
        self.__evaluations = 0
        self.__clipped = 0
        self.__best_x: Floats | None = None
        self.__best_f = math.nan
        self.__reasons: Counter[str] = Counter()
        self.__on_restart: Callable[[], object] = lambda: None
        self.__steps: Steps[NoReturn] | None = None
        self.__asked: Floats | None = None
        self.__reply: float | Floats | None = None

    @abc.abstractmethod
    def search(self) -> Search:
        """One search from scratch. When it returns its reason, it is called again: a restart."""

    def record_restart(self, reason: str) -> None:
        """For a search that restarts without returning."""
        self.__reasons[reason] += 1
        self.__on_restart()

    @property
    def evaluations(self) -> int:
        return self.__evaluations

    @property
    def remaining(self) -> int:
        return self.budget - self.__evaluations

    @property
    def done(self) -> bool:
        return self.__evaluations >= self.budget

    @property
    def best_x(self) -> Floats | None:
        """None before the first value."""
        return None if self.__best_x is None else self.__best_x.copy()

    @property
    def best_f(self) -> float:
        """Infinite before the first value; NaN only while every value was NaN."""
        return math.inf if self.__best_x is None else self.__best_f

    @property
    def restarts(self) -> int:
        return self.__reasons.total()

    @property
    def restart_reasons(self) -> dict[str, int]:
        return dict(self.__reasons)

    @property
    def clipped(self) -> int:
        """How many points the search put outside the box. They were moved onto its boundary."""
        return self.__clipped

    def ask(self) -> Floats:
        """The next points to evaluate, one per row. Until they are told, the same ones."""
        if self.done:
            raise SolverError(f"ask() after the budget of {self.budget} evaluations was spent")
        if self.__asked is None:
            if self.__steps is None:
                self.__steps = self.__searches()
            try:
                self.__asked = self.__admit(self.__steps.send(self.__reply)).copy()
            except StopIteration:
                raise SolverError("the search has ended with an error and cannot go on") from None
            except BaseException:
                self.__steps.close()
                raise
        return np.array(self.__asked, ndmin=2)

    def tell(self, points: ArrayLike, values: ArrayLike) -> None:
        """Report the values of the points that `ask` returned, in their order."""
        if self.__asked is None or self.__steps is None:
            raise SolverError("tell() before ask(): no points are waiting for values")
        asked = self.__asked.reshape(-1, self.__bounds.dimension)
        told = _checked_values(values, len(asked))
        if not np.array_equal(asked, points):
            raise InputError("tell() needs the points that ask() returned, unchanged and in order")
        for point, value in zip(asked, told.tolist(), strict=True):
            self.__consider(point, value)
        self.__evaluations += len(told)
        told[np.isnan(told)] = math.inf
        self.__reply = float(told[0]) if self.__asked.ndim == 1 else told
        self.__asked = None
        if self.done:
            self.__steps.close()

    def _drive(
        self,
        objective: Callable[[Floats], float],
        reached: Callable[[float], bool] = lambda best: False,
        on_restart: Callable[[], object] = lambda: None,
    ) -> None:
        """Run a new solver to its end on a trusted objective, which must not change its argument.

        Visits the points of ask/tell without their copies and checks. `reached` is shown each new
        best value and can end the run at that very evaluation.
        """
        self.__on_restart = on_restart
        admit, consider, budget = self.__admit, self.__consider, self.budget
        trusted = self._stays_inside and self.box.dimension == self.__bounds.dimension
        best = math.nan
        reply: float | Floats | None = None
        batch: Floats | None = None
        with contextlib.closing(self.__searches()) as steps:
            send = steps.send
            while self.__evaluations < budget:
                request = send(reply)
                if not trusted:
                    try:
                        request = admit(request)
                    except SolverError as error:
                        # Thrown into the search, its traceback gains the line that asked.
                        steps.throw(error)
                        raise
                # Single points take a path of their own, since each call here costs a tenth
                # of a cheap evaluation.
                if request.ndim == 1:
                    reply = value = float(objective(request))
                    self.__evaluations += 1
                    if not value >= best:
                        if consider(request, value) and reached(best := value):
                            return
                        if value != value:
                            reply = math.inf
                    continue
                # Searches reuse their arrays, and making a view of each row is not free either.
                if request is not batch:
                    batch, rows = request, list(request)
                values: list[float] = []
                for point in rows[: budget - self.__evaluations]:
                    value = float(objective(point))
                    if not value >= best:
                        if consider(point, value) and reached(best := value):
                            self.__evaluations += len(values) + 1
                            return
                        if value != value:
                            value = math.inf
                    values.append(value)
                self.__evaluations += len(values)
                reply = np.array(values)

    def __searches(self) -> Steps[NoReturn]:
        while not self.box.dimension:
            yield self.box.lower
        while True:
            before = self.__evaluations
            search = self.search()
            if not isinstance(search, Generator):
                raise SolverError("search() must be a generator: it yields the points to evaluate")
            reason = yield from search
            if self.__evaluations == before:
                raise SolverError("the search ended without asking for any point")
            self.record_restart(reason if isinstance(reason, str) else "returned")

    def __admit(self, request: ArrayLike) -> Floats:
        """What the search yielded, cut to the budget, inside the box, with its fixed variables."""
        points, box = np.asarray(request, np.float64), self.box
        if points.ndim == 1:
            if not point_is_inside(points, box.lower, box.upper):
                points = self.__repair(points)
        elif points.ndim == 2:
            points = points[: self.remaining]
            if not batch_is_inside(points, box.lower, box.upper):
                points = self.__repair(points)
        else:
            points = self.__repair(points)
        if box.dimension == self.__bounds.dimension:
            return points
        whole = np.tile(self.__bounds.lower, (*points.shape[:-1], 1))
        whole[..., self.__free] = points
        return whole

    def __repair(self, points: Floats) -> Floats:
        size = self.box.dimension
        if points.ndim not in (1, 2) or points.shape[-1] != size or not points.size:
            raise SolverError(
                f"the search asked for shape {points.shape}; a point is ({size},) "
                f"and a batch is (k, {size}) with k at least 1"
            )
        if not np.isfinite(points).all():
            raise SolverError(
                f"the search asked for a point with NaN or inf after {self.__evaluations} "
                "evaluations"
            )
        inside = self.box.clip(points)
        self.__clipped += int((inside != points).any(axis=-1).sum())
        return inside

    def __consider(self, point: Floats, value: float) -> bool:
        """Keep the point if it is the best so far. NaN ranks below everything, even inf."""
        first_number = math.isnan(self.__best_f) and not math.isnan(value)
        if value < self.__best_f or first_number or self.__best_x is None:
            self.__best_x, self.__best_f = point.copy(), value
            return True
        return False


def _checked_values(values: ArrayLike, count: int) -> Floats:
    try:
        told = np.asarray(values)
        # NumPy would read None as NaN, which hides a missing return statement.
        if told.dtype.kind not in "fiub":
            told = np.array([as_value(value) for value in told.ravel()]).reshape(told.shape)
    except ValueError as error:
        raise InputError(f"tell() needs one real number per point: {error}") from None
    if told.shape not in ((count,), (count, 1)):
        raise InputError(f"tell() needs {count} values, one per point, but got shape {told.shape}")
    return told.astype(np.float64).ravel()


def as_value(value: Any) -> float:
    """An objective's result as a float."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, str | bytes | complex):
        with contextlib.suppress(TypeError):
            return float(value)
    raise InputError(f"an objective's value must be a real number, not {value!r}")
