"""A trial of whether a value can be pickled and loaded again."""

import functools
import io
import pickle
import zlib
from dataclasses import dataclass
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from .user_modules import user_module

CACHED_FUNCTION = type(functools.cache(abs))
_CODE = (type, ModuleType, FunctionType, functools.cached_property, CACHED_FUNCTION)


@dataclass(frozen=True)
class RoundTrip:
    """A value's pickle, and the code and arrays that were kept out of it."""

    pickled: bytes
    kept: list[Any]

    def size(self) -> int:
        return len(self.pickled) + sum(p.nbytes for p in self.kept if isinstance(p, np.ndarray))

    def checksum(self) -> int:
        """Return a checksum by which two processes can tell whether their values are equal."""
        checksum = zlib.crc32(self.pickled)
        for part in self.kept:
            if isinstance(part, np.ndarray):
                checksum = zlib.crc32(part.ravel("K").view(np.uint8).data, checksum)
                about: object = part.dtype, part.shape, part.strides
            else:
                line = isinstance(part, FunctionType) and part.__code__.co_firstlineno
                about = getattr(part, "__name__", ""), line
            checksum = zlib.crc32(repr(about).encode(), checksum)
        return checksum


def round_trip(value: object, refuse_resources: bool) -> RoundTrip | None:
    """Pickle and load the value as a trial, and return None if that fails.

    It copies no code or array, so it is quick and changes no class. `refuse_resources` makes it
    fail on a mapped file, which may be huge, and on an object whose copy would run `__del__`.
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
        return None
    return RoundTrip(file.getvalue(), kept)


def first(value: object, *also_loaded: object) -> object:
    """Return the first argument. In a pickle, the others are there only to be loaded."""
    return value


def _kept(index: int) -> None:
    """This stands for an object that the trial does not copy."""


def _held_by(part: Any) -> object:
    """Return what is pickled with a user's function besides its globals, and else None."""
    if not isinstance(part, FunctionType):
        return None
    if "<" in part.__qualname__ or part.__module__ == "__main__" or user_module(part.__module__):
        return part.__closure__, part.__defaults__, part.__kwdefaults__, vars(part)
    return None
