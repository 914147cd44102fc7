"""Running solvers on suites of problems. Only the names in `__all__` are public."""

from .api import FailedRunsError, run
from .problems.problem import Problem

__all__ = ["FailedRunsError", "Problem", "run"]
