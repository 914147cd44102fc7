"""A trial of whether a value can be pickled and loaded again."""

import functools
import io
import pickle
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from .unpickling import first
from .user_modules import user_module

CACHED_FUNCTION = type(functools.cache(abs))
_CODE = (type, ModuleType, FunctionType, functools.cached_property, CACHED_FUNCTION)


def survives_pickling(value: object, refuse_resources: bool) -> bool:
    """Try it without copying code and arrays, so that it is quick and changes no class.

    A resource is a mapped file, which may be huge, or an object whose copy would run `__del__`.
    """
    kept: list[object] = []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            if part is first or part is _kept or isinstance(part, io.StringIO | io.BytesIO):
                return NotImplemented
            is_resource = hasattr(type(part), "__del__") or isinstance(part, np.memmap)
            # cloudpickle would turn an open file into a copy of its text.
            if isinstance(part, io.IOBase) or (is_resource and refuse_resources):
                raise pickle.PicklingError
            is_array = isinstance(part, np.ndarray) and not part.dtype.hasobject
            if is_resource or is_array or isinstance(part, _CODE):
                kept.append(part)
                return _kept, (len(kept) - 1,), _held_by(part), None, None, first
            return NotImplemented

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            if user_module(module):  # An object that is pickled as its name needs the import.
                raise pickle.UnpicklingError
            found = super().find_class(module, name)
            return kept.__getitem__ if found is _kept else found

    file = io.BytesIO()
    try:
        Pickler(file).dump(value)
        file.seek(0)
        Unpickler(file).load()
    except Exception:  # It may be raised by the user's own __reduce__.
        return False
    return True


def _kept(index: int) -> None:
    """This stands for an object that the trial does not copy."""


def _held_by(part: Any) -> object:
    """Return what travels with a function besides its globals. A library's goes by its name."""
    if not isinstance(part, FunctionType):
        return None
    if "<" in part.__qualname__ or part.__module__ == "__main__" or user_module(part.__module__):
        return part.__closure__, part.__defaults__, part.__kwdefaults__, vars(part)
    return None
