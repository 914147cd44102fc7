"""The functions that a pickle from dumping.py calls, to rebuild the user's modules."""

import contextlib
import functools
import importlib
import importlib.util
import os
import pickle
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from .round_trip import round_trip


@dataclass
class ModulePlan:
    """The recipe for a module, before it is given the caller's values."""

    file: str | None
    folders: list[str] | None
    # Whether its file is run. Otherwise it starts empty.
    is_imported: bool
    # The caller's process and the module's id there.
    original: tuple[int, int]
    # Whether it gets all its globals, or only those that the pickled functions name.
    is_whole: bool = False


@dataclass
class LeftBehind:
    """A stand-in for a value that was not pickled. The imported value stays, and gets `members`."""

    members: dict[Any, Any]
    # For a value that was left only for its size: the imported one must have this checksum.
    checksum: int | None = None


def load(plans: dict[str, ModulePlan], search_path: list[str], payload: bytes) -> Any:
    """Make the planned modules, and unpickle the payload into them.

    Each load has modules of its own, so that two pickles of one module keep their own states.
    """
    earlier = {name: sys.modules.pop(name) for name in plans if name in sys.modules}
    sys.path += [folder for folder in search_path if folder not in sys.path]
    try:
        for name, plan in plans.items():
            if not plan.is_imported:
                sys.modules[name] = _empty_module(name, plan)
        for name in plans:
            importlib.import_module(name)
        return pickle.loads(payload)
    finally:
        for name, plan in plans.items():
            # Later imports must not find a partial module, and the caller's own is put back.
            is_callers = plan.original == (os.getpid(), id(earlier.get(name)))
            if is_callers or not (plan.is_whole or plan.is_imported):
                sys.modules.pop(name, None)
                if name in earlier:
                    sys.modules[name] = earlier[name]


def _empty_module(name: str, plan: ModulePlan) -> ModuleType:
    spec = plan.file and importlib.util.spec_from_file_location(name, plan.file)
    module = importlib.util.module_from_spec(spec) if spec else ModuleType(name)
    if plan.folders is not None:
        module.__path__ = plan.folders
    return module


def imported_class(module: str, qualified_name: str) -> Any:
    return functools.reduce(getattr, qualified_name.split("."), sys.modules[module])


def fill(owner: Any, members: dict[Any, Any]) -> None:
    """Give a module, class, instance or dictionary the caller's values."""
    present = owner if isinstance(owner, dict) else getattr(owner, "__dict__", {})
    for name, value in members.items():
        if isinstance(value, LeftBehind):
            if value.checksum is not None:
                trial = round_trip(present.get(name), refuse_resources=True)
                if trial is None or trial.checksum() != value.checksum:
                    raise pickle.UnpicklingError(f"{name} has changed since its import")
            fill(present.get(name), value.members)
        elif isinstance(owner, type):
            # An enumeration's members, say, are read-only, so the caller has not changed them.
            with contextlib.suppress(AttributeError, TypeError):
                setattr(owner, name, value)
        else:
            present[name] = value


def fill_function(function: Any, state: tuple[Callable[..., None], Any, Any, object]) -> None:
    set_attributes, attributes, used_globals, _imported_modules = state
    set_attributes(function, attributes)
    fill(function.__globals__, used_globals)


def global_generator(of_numpy: bool) -> object:
    """Return the object behind the functions of `numpy.random`, or of `random`."""
    function: Any = np.random.normal if of_numpy else random.gauss
    return function.__self__
