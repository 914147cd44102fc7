"""The class in which users describe a problem of their own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...solvers.core.arrays import Floats
from ...solvers.core.box import checked_box, split_bounds
from ...solvers.core.errors import InputError
from ...solvers.core.options import finite_number
from ..vocabulary.naming import checked_text


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to minimise in a box. A list of them is a suite for `run`.

        def cost(x):
            return (x[0] - 1) ** 2 + abs(x[1])

        run("nelder-mead", suite=[Problem(cost, [(-5, 5), (-2, 2)], optimum=0.0)], budget=100)

    Args:
        objective: Takes a point as a NumPy array, and returns a real number, or NaN if it has none.
        bounds: A (lower, upper) pair for each variable, or a `scipy.optimize.Bounds`.
        name: The problem's name in reports, distinct within a suite. Default: the objective's.
        optimum: The lowest value, if it is known. Errors are measured from it; no solver sees it.
        tolerance: A run that comes this close to `optimum` has solved the problem. The default is
            1e-8, less if the values are small, and more if the optimum is large or rounded.
    """

    objective: Callable[[Floats], float]
    bounds: Any
    name: str | None = None
    optimum: float | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        if not callable(self.objective):
            raise InputError(f"a problem's objective must be a function, not {self.objective!r}")
        function = getattr(self.objective, "func", self.objective)
        default = getattr(function, "__name__", type(function).__name__).strip("<>")
        name = checked_text("a problem's name", default if self.name is None else self.name)
        if not name:
            raise InputError("a problem's name must not be empty")
        try:
            box = checked_box(*split_bounds(self.bounds))
        except InputError as error:
            raise InputError(f"problem {name!r}: {error}") from None
        optimum = finite_number(self.optimum)
        if optimum is None and self.optimum is not None:
            raise InputError(
                f"problem {name!r}: the optimum is the lowest value, a finite number or None, "
                f"not {self.optimum!r}"
            )
        # A default stays out of the instance, and so out of the hash that names experiments.
        if (given := vars(self).pop("tolerance")) is not None:
            if (tolerance := finite_number(given)) is None or tolerance < 0:
                raise InputError(
                    f"problem {name!r}: the tolerance is an error, a finite number from 0, "
                    f"not {given!r}"
                )
            vars(self).update(tolerance=float(tolerance))
        vars(self).update(
            name=name,
            bounds=tuple(zip(box.lower.tolist(), box.upper.tolist(), strict=True)),
            optimum=None if optimum is None else float(optimum),
        )
