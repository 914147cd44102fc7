"""The adapter for routines that own their loop, such as SciPy's."""

import contextlib
import sys
import threading
from collections.abc import Callable

from greenlet import GreenletExit, getcurrent, greenlet
from numpy.typing import ArrayLike

from ..core.base import Result, Steps
from ..core.errors import SolverError

# Takes a point and returns a float, or takes a batch and returns an array.
Objective = Callable[[ArrayLike], float]


def steps_of(routine: Callable[[Objective], Result]) -> Steps[Result]:
    """Run `routine(f)`, yielding each argument of `f`; return what the routine returns.

    When the steps are closed early, the routine is unwound from inside its call to `f`.
    """

    def objective(x: ArrayLike) -> float:
        value: float = child.parent.switch(x)
        return value

    child, thread = greenlet(routine), threading.get_ident()
    try:
        message = child.switch(objective)
        while not child.dead:
            value = yield message
            # The next caller of ask() may itself be another greenlet.
            child.parent = getcurrent()
            message = child.switch(value)
    except BaseException as error:
        # The garbage collector may close the steps from any thread. Greenlet then unwinds it.
        # While Python exits, greenlets can no longer be switched to.
        if not sys.is_finalizing() and not child.dead and threading.get_ident() == thread:
            child.parent = getcurrent()
            # The outcome is settled. A C library may turn what it gets into any error of its own.
            with contextlib.suppress(Exception, SystemExit):
                child.throw(error if isinstance(error, SolverError) else GreenletExit)
        raise
    result: Result = message
    return result
