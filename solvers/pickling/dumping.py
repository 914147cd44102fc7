"""Pickling by value, so that another process gets a function as the caller has it.

cloudpickle does that for a script's functions. Here the user's other modules are pickled as well,
with their current values. Installed libraries are only named, so their state is not copied.
"""

import functools
import importlib
import io
import math
import operator
import os
import pickle
import re
import sys
import types
from collections.abc import Callable, Mapping
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..routines.signatures import with_readable_annotations
from . import loading
from .loading import LeftBehind, ModulePlan
from .round_trip import CACHED_FUNCTION, first, round_trip
from .user_modules import imported_by, is_importable, names_in, user_module

_NUMPY_GENERATOR, _PYTHON_GENERATOR = map(loading.global_generator, (True, False))
_DUNDER = re.compile(r"__(?!all__|version__)\w+__")
_MADE_WITH_A_CLASS = (types.GetSetDescriptorType, types.MemberDescriptorType)


def dumps(item: object) -> bytes:
    """Pickle the item for a plain `pickle.loads` in another process.

    That process runs none of the user's files, unless a module holds what cannot be pickled, such
    as a lock or a C library. Then it imports them, and replaces all other values.
    """
    pickled, is_complete = dumps_and_check(item, run_imports=False)
    return pickled if is_complete else dumps_and_check(item, run_imports=True)[0]


def dumps_and_check(
    item: object, run_imports: bool, largest: float = math.inf
) -> tuple[bytes, bool]:
    """Return the item's pickle, and whether that holds every value.

    With `run_imports`, loading first imports the user's modules, which an incomplete pickle needs.
    A module's value of over `largest` bytes is left to that import, and loading fails if it
    differs.
    """
    file, registered = io.BytesIO(), cloudpickle.list_registry_pickle_by_value()
    pickler = _ModulePickler(file, run_imports, largest)
    try:
        pickler.dump(item)
    finally:
        for name in pickler.plans.keys() - registered:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])
    if not pickler.plans:
        return file.getvalue(), True
    loader = _Call(loading.load, pickler.plans, sys.path if run_imports else [], file.getvalue())
    return pickle.dumps(loader), pickler.is_complete


class _Call:
    """A stand-in that is unpickled as the result of calling the function."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._reduced = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced


class _ModulePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that includes the user's modules, and collects the `plans` to rebuild them.

    A function shares its globals with its rebuilt module, so `global` statements keep working.
    """

    def __init__(self, file: io.BytesIO, run_imports: bool, largest: float) -> None:
        super().__init__(file)
        self.plans: dict[str, ModulePlan] = {}
        self.is_complete, self._run_imports, self._largest = True, run_imports, largest
        self._user_module = functools.cache(user_module)
        # What is sent for each value, by its id. Holding the value keeps its id from being reused.
        self._stand_ins: dict[int, tuple[object, object]] = {}

    def reducer_override(self, part: Any) -> Any:
        # A copy of a global generator would not follow the other process's seed.
        if part is _NUMPY_GENERATOR or part is _PYTHON_GENERATOR:
            return loading.global_generator, (part is _NUMPY_GENERATOR,)
        if type(part) is ModuleType and self._include(part.__name__) is part:
            return self._reduce_module(part)
        if isinstance(part, FunctionType):
            return self._reduce_function(part)
        if issubclass(type(part), type) and (module := self._include(part.__module__)):
            return self._reduce_class(part, module)
        if isinstance(part, functools.cached_property):  # It holds a lock before Python 3.12.
            return type(part), (part.func,), {"attrname": part.attrname}
        is_cached = type(part) is CACHED_FUNCTION
        if is_cached and (part.__module__ == "__main__" or self._include(part.__module__)):
            decorator = functools.partial(functools.lru_cache, **part.cache_parameters())
            return operator.call, (_Call(decorator), part.__wrapped__)
        return super().reducer_override(part)

    def _include(self, name: object) -> ModuleType | None:
        """If the name is that of a user's module, plan to rebuild the module and return it."""
        module = self._user_module(name) if isinstance(name, str) else None
        if module and module.__name__ not in self.plans:
            cloudpickle.register_pickle_by_value(module)
            folders = vars(module).get("__path__")
            self.plans[module.__name__] = ModulePlan(
                file=vars(module).get("__file__"),
                folders=None if folders is None else list(folders),
                is_imported=self._run_imports and is_importable(module),
                original=(os.getpid(), id(module)),
            )
            self._include(module.__name__.rpartition(".")[0])
        return module

    def _reduce_module(self, module: ModuleType) -> tuple[Any, ...]:
        name = module.__name__
        self.plans[name].is_whole = True
        members = self._sendable(_without_bookkeeping(vars(module)), module)
        # `import a.b` binds a, so a module needs its package.
        package = self._include(name.rpartition(".")[0])
        state = _Call(first, members, package)
        return importlib.import_module, (name,), state, None, None, loading.fill

    def _reduce_function(self, function: FunctionType) -> Any:
        # A library's decorator has the user's module as `__module__`, and globals of its own.
        self._include(function.__module__)
        module = self._include(function.__globals__.get("__name__"))
        reduced = super().reducer_override(with_readable_annotations(function))
        if reduced is NotImplemented:
            return reduced
        make, (code, namespace, *rest), attributes, _, _, set_attributes = reduced
        used, attributes[1]["__globals__"] = attributes[1]["__globals__"], {}
        needed = imported_by(code, function.__globals__.get("__package__") or "")
        if module and vars(module) is function.__globals__:
            namespace = _Call(vars, _Call(importlib.import_module, module.__name__))
            used = self._sendable(used, module)
            if names_in(code) & {"globals", "eval", "exec"} or _is_partial(used):
                needed.append(module)
        state = set_attributes, attributes, used, needed
        return make, (code, namespace, *rest), state, None, None, loading.fill_function

    def _reduce_class(self, kind: type, module: ModuleType) -> Any:
        found: object = module
        for name in kind.__qualname__.split("."):
            found = getattr(found, name, None)
        if found is not kind:
            return super().reducer_override(kind)
        members = self._sendable(_without_bookkeeping(vars(kind)), module)
        if not self.plans[module.__name__].is_imported and not _is_partial(members):
            return super().reducer_override(kind)
        # The imported class is as its metaclass and its decorators want it.
        state = _Call(first, members, kind.__bases__, module if _is_partial(members) else None)
        place = module.__name__, kind.__qualname__
        return loading.imported_class, place, state, None, None, loading.fill

    def _sendable(self, members: Mapping[Any, Any], home: ModuleType) -> dict[Any, Any]:
        """Return the members, with a `LeftBehind` for each that the import has to make."""
        return {name: self._stand_in(value, home) for name, value in members.items()}

    def _stand_in(self, value: object, home: ModuleType) -> object:
        """Return the value, or a `LeftBehind` if it is too large or cannot be pickled."""
        if id(value) not in self._stand_ins:
            self._stand_ins[id(value)] = value, value
            trial = round_trip(value, refuse_resources=self._run_imports)
            if not (trial and trial.size() <= self._largest) and is_importable(home):
                self.is_complete, checksum = False, trial.checksum() if trial else None
                self._stand_ins[id(value)] = value, LeftBehind({}, checksum)
                if not trial:  # That empty stand-in ends the recursion if it contains itself.
                    members = self._sendable(self._members_of(value), home)
                    self._stand_ins[id(value)] = value, LeftBehind(members)
        return self._stand_ins[id(value)][1]

    def _members_of(self, value: object) -> Mapping[Any, Any]:
        """Return the entries of a dict, or the attributes of a user's object.

        Those of a library's object are not safe to copy: they may be handles or addresses.
        """
        if isinstance(value, dict):
            return {key: member for key, member in value.items() if isinstance(key, str | int)}
        is_users = isinstance(value, types.SimpleNamespace) or self._include(type(value).__module__)
        return getattr(value, "__dict__", {}) if is_users else {}


def _without_bookkeeping(members: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out what Python itself has put into a module or a class."""
    return {
        name: value
        for name, value in members.items()
        if not isinstance(value, _MADE_WITH_A_CLASS) and not name.startswith("_abc_")
        if not _DUNDER.fullmatch(name)
        or (isinstance(value, FunctionType) and not name.startswith("__annotate"))
    }


def _is_partial(members: Mapping[Any, Any]) -> bool:
    return any(isinstance(value, LeftBehind) for value in members.values())
