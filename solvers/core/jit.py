"""The decorator that compiles functions with Numba, and keeps its cache on disk sound."""

import contextlib
import functools
import sys
import uuid
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

_WRITER = uuid.uuid4().hex[:12]
_stamps: dict[str, str] = {}


def jit(function: Function) -> Function:
    """Compile a function on its first use, and cache the result on disk.

    It does not use fastmath, so the compiler cannot reorder a sum and change a run. Division by
    zero gives inf or NaN, as in NumPy.
    """
    # Numba notices a change only in the function's own file, and would go on running an old copy
    # of a callee from another file. It names the cache's files after the function.
    function.__qualname__ += f"_{_stamp(function.__module__)}"
    compiled = numba.njit(error_model="numpy")(function)
    # With no folder to write to, each process compiles for itself.
    with contextlib.suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
        # Numba numbers a function's files without a lock, so two nodes that share a folder could
        # each get the other's code. With a name of its own for each writer, a race costs a compile.
        files = compiled._cache._cache_file
        files._data_name_pattern = files._data_name_pattern.replace(".{", f".{_WRITER}{{")
        files.load = functools.partial(_load_or_forget, files.load, files.flush)
    return cast(Function, compiled)


def _load_or_forget(load: Callable[[Any], Any], forget: Callable[[], None], key: Any) -> Any:
    """Load from the cache, or clear it if a file is damaged, as after a power cut."""
    try:
        return load(key)
    except Exception:  # A damaged pickle may raise nearly anything.
        forget()
        return None


def _stamp(name: str) -> str:
    """Return a checksum of a module's source and of the compiled code that it has imported."""
    if name not in _stamps:
        module = sys.modules[name]
        used = {value.__module__ for value in vars(module).values() if is_jitted(value)}
        callees = "".join(_stamps.get(other, "") for other in sorted(used))
        source = Path(module.__file__ or "").read_bytes()
        _stamps[name] = f"{zlib.crc32(source + callees.encode()):08x}"
    return _stamps[name]
