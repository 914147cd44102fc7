"""A suite whose problems come from cocoex, and whose runs its observer logs."""

import importlib
from contextlib import AbstractContextManager
from pathlib import Path

from ..vocabulary.settings import RunKey
from .suite import OpenProblem, Suite


class CocoSuite(Suite):
    """One of COCO's suites. cocoex is imported late: commands that only read data never need it."""

    def prepare(self) -> None:
        importlib.import_module(".observer", __package__)

    def open(self, key: RunKey, label: str, scratch: Path) -> AbstractContextManager[OpenProblem]:
        from .observer import observed_problem

        return observed_problem(self, key, label, scratch)
