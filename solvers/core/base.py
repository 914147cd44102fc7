"""The base class that turns a search, written as a generator, into ask/tell."""

import abc
import contextlib
import math
from collections.abc import Generator
from typing import Any, ClassVar, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .box import Box, checked_box
from .errors import InputError, SolverError
from .ledger import Ledger
from .options import Options, Rule, with_changes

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
    # For a search whose float64 points are in the box by construction: `drive` skips that check.
    _stays_inside: ClassVar[bool] = False

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        budget: int,
        seed: int | None = None,
        **options: object,
    ) -> None:
        # The long name keeps it clear of the attributes of users' subclasses.
        self._bbobkit_ledger = ledger = Ledger(checked_box(lower, upper))
        self.box = Box(ledger.bounds.lower[ledger.free], ledger.bounds.upper[ledger.free])
        self.budget = int(_BUDGET.checked(budget))
        self.rng = np.random.default_rng(None if seed is None else int(_SEED.checked(seed)))
        self.options = with_changes(self.options, options)
        self.__steps: Steps[NoReturn] | None = None
        self.__asked: Floats | None = None
        self.__reply: float | Floats | None = None

    @abc.abstractmethod
    def search(self) -> Search:
        """One search from scratch. When it returns its reason, it is called again: a restart."""

    def record_restart(self, reason: str) -> None:
        """For a search that restarts without returning."""
        self._bbobkit_ledger.restart_reasons[reason] += 1
        self._bbobkit_ledger.on_restart()

    @property
    def evaluations(self) -> int:
        return self._bbobkit_ledger.evaluations

    @property
    def remaining(self) -> int:
        return self.budget - self._bbobkit_ledger.evaluations

    @property
    def done(self) -> bool:
        return self._bbobkit_ledger.evaluations >= self.budget

    @property
    def best_x(self) -> Floats | None:
        """None before the first value."""
        best = self._bbobkit_ledger.best_x
        return None if best is None else best.copy()

    @property
    def best_f(self) -> float:
        """Infinite before the first value; NaN only while every value was NaN."""
        ledger = self._bbobkit_ledger
        return math.inf if ledger.best_x is None else ledger.best_f

    @property
    def restarts(self) -> int:
        return self._bbobkit_ledger.restart_reasons.total()

    @property
    def restart_reasons(self) -> dict[str, int]:
        return dict(self._bbobkit_ledger.restart_reasons)

    @property
    def clipped(self) -> int:
        """How many points the search put outside the box. They were moved onto its boundary."""
        return self._bbobkit_ledger.clipped

    def ask(self) -> Floats:
        """The next points to evaluate, one per row. Until they are told, the same ones."""
        if self.done:
            raise SolverError(f"ask() after the budget of {self.budget} evaluations was spent")
        if self.__asked is None:
            if self.__steps is None:
                self.__steps = searches(self)
            try:
                request = self.__steps.send(self.__reply)
                self.__asked = self._bbobkit_ledger.admit(request, self.box, self.budget).copy()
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
        ledger = self._bbobkit_ledger
        asked = self.__asked.reshape(-1, ledger.bounds.dimension)
        told = _checked_values(values, len(asked))
        if not np.array_equal(asked, points):
            raise InputError("tell() needs the points that ask() returned, unchanged and in order")
        for point, value in zip(asked, told.tolist(), strict=True):
            ledger.consider(point, value)
        ledger.evaluations += len(told)
        told[np.isnan(told)] = math.inf
        self.__reply = float(told[0]) if self.__asked.ndim == 1 else told
        self.__asked = None
        if self.done:
            self.__steps.close()


def searches(solver: Solver) -> Steps[NoReturn]:
    """One search after the other, each a restart."""
    while not solver.box.dimension:
        yield solver.box.lower
    ledger = solver._bbobkit_ledger
    while True:
        before = ledger.evaluations
        search = solver.search()
        if not isinstance(search, Generator):
            raise SolverError("search() must be a generator: it yields the points to evaluate")
        reason = yield from search
        if ledger.evaluations == before:
            raise SolverError("the search ended without asking for any point")
        solver.record_restart(reason if isinstance(reason, str) else "returned")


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
