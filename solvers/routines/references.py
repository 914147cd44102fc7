"""Loading `path/to/file.py:Name` or `package.module:Name` into the caller's own process."""

import importlib
import os
import sys
import zlib
from pathlib import Path
from types import ModuleType

from ..core.errors import InputError, choose


def split_reference(typed: str) -> tuple[str, str, bool]:
    """Return a reference's place, its attribute, and whether the place is a module, not a file."""
    place, _, attribute = (part.strip() for part in typed.rpartition(":"))
    if not place or not all(part.isidentifier() for part in attribute.split(".")):
        raise InputError(f"{typed!r} is neither path/to/file.py:Name nor package.module:Name")
    is_module = not place.endswith(".py") and all(part.isidentifier() for part in place.split("."))
    return place, attribute, is_module


def load_reference(typed: str) -> object:
    """Return the object that the text names, importing its module or running its file."""
    place, attribute, is_module = split_reference(typed)
    importlib.invalidate_caches()
    target: object = _import(place) if is_module else _run_file(Path(place).expanduser())
    for name in attribute.split("."):
        if not hasattr(target, name):
            defined = [key for key, value in vars(target).items() if callable(value)]
            name = choose(f"name in {place}", name, defined)
        target = getattr(target, name)
    return target


def _import(name: str) -> ModuleType:
    _search_also(os.getcwd())
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise InputError(f"there is no module {name} here or among the installed ones") from None


def _run_file(given: Path) -> ModuleType:
    """Run each version of a file once, under a name that cannot clash with a library's."""
    if not given.is_file():
        raise InputError(f"there is no solver file {given}")
    file = given.resolve()
    source = file.read_bytes()
    name = f"solver_file_{zlib.crc32(bytes(file) + source):08x}"
    if name not in sys.modules:
        _search_also(str(file.parent))
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            exec(compile(source, file, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _search_also(folder: str) -> None:
    if folder not in sys.path:
        sys.path.append(folder)
