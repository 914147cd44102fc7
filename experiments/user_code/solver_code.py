"""Finding a solver's code, in a form that can travel to a worker and has a hash."""

import hashlib
import importlib
import importlib.util
import os
import pickle
import random
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...solvers import Solver
from ...solvers.core.errors import InputError, choose
from ...solvers.core.registry import BUILT_IN, plug_ins, solver_class, solver_names
from ...solvers.routines.function_solver import as_solver_class
from .object_hash import ObjectHash
from .snapshot import LARGEST_SNAPSHOT, Snapshot, imports_of, is_installed

_loaded: dict[str, type[Solver]] = {}


@dataclass(frozen=True)
class SolverCode:
    """A built-in solver, `attribute` of `module` in a snapshot, or a pickled live object."""

    name: str
    # What to type in a command to get it again.
    reference: str
    source_hash: str | None = None
    snapshot: Snapshot | None = None
    module: str = ""
    attribute: str = ""
    pickled: bytes = b""

    def load(self) -> type[Solver]:
        """Runs the user's code, so for a user's solver only workers and `--debug` call it."""
        if self.source_hash is None or self.snapshot is None:
            return solver_class(self.name)
        if self.source_hash not in _loaded:
            # What a module draws while it is imported must be the same in every worker.
            seed_global_generators(0)
            self.snapshot.install()
            _loaded[self.source_hash] = as_solver_class(self._target())
        return _loaded[self.source_hash]

    def _target(self) -> object:
        if self.pickled:
            return pickle.loads(self.pickled)
        assert self.snapshot
        # The user's file wins over a module of the same name that the worker has imported.
        for name in self.snapshot.modules:
            sys.modules.pop(name, None)
        target: object = importlib.import_module(self.module)
        for name in self.attribute.split("."):
            if not hasattr(target, name):
                defined = [
                    key
                    for key, value in vars(target).items()
                    if callable(value) and getattr(value, "__module__", None) == self.module
                ]
                name = choose(f"name in {self.reference.rpartition(':')[0]}", name, defined)
            target = getattr(target, name)
        return target


def seed_global_generators(seed: int) -> None:
    """For users' code and noisy test beds that draw from them."""
    random.seed(seed)
    np.random.seed(divmod(seed, 2**32))  # noqa: NPY002


def find_solvers(given: object) -> list[SolverCode]:
    """From names, `all`, `file.py:Name`, `package.module:Name` and live classes or functions."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    codes: dict[tuple[str, str | None], SolverCode] = {}
    for item in items:
        if isinstance(item, str | os.PathLike):
            found = [find_solver(word) for word in _words(str(os.fspath(item)))]
        else:
            found = [_from_object(item)]
        for code in found:
            codes.setdefault((code.name, code.source_hash), code)
    if not codes:
        raise InputError(f"no solver given; choose from {', '.join(solver_names())}, or all")
    return list(codes.values())


def find_solver(typed: str) -> SolverCode:
    place, colon, attribute = (part.strip() for part in typed.rpartition(":"))
    if typed.strip().endswith(".py"):
        raise InputError(f"name the solver in the file, as in {typed.strip()}:Name")
    if not colon:
        name = choose("solver", typed, solver_names())
        if name in BUILT_IN:
            return SolverCode(name, name)
        module, _, attribute = plug_ins()[name].partition(":")
        return _in_snapshot(name, name, _of_module(module, None), module, attribute)
    if not place or not all(part.isidentifier() for part in attribute.split(".")):
        raise InputError(f"{typed!r} is neither path/to/file.py:Name nor package.module:Name")
    if place.endswith(".py") or not all(part.isidentifier() for part in place.split(".")):
        snapshot, module = _of_file(Path(place).expanduser())
    else:
        snapshot, module = _of_module(place, os.getcwd()), place
    return _in_snapshot(attribute, f"{place}:{attribute}", snapshot, module, attribute)


def _words(text: str) -> list[str]:
    """Split at spaces and commas, except in the path of a file that exists."""
    words: list[str] = []
    rest = text
    while rest := rest.lstrip(", \t\n"):
        path = re.match(r"(.+?\.py)\s*:\s*[\w.]+", rest)
        whole = path if path and os.path.isfile(os.path.expanduser(path[1])) else None
        word = whole or re.match(r"[^,\s]+", rest)
        if word is None:
            break
        if path and not whole and word[0].count("/") and ":" not in word[0]:
            word = path  # a path with a space that does not exist: say so
        words += solver_names() if word[0].lower() == "all" else [word[0]]
        rest = rest[word.end() :]
    return words


def _in_snapshot(
    name: str, reference: str, snapshot: Snapshot, module: str, attribute: str
) -> SolverCode:
    source_hash = _hash(snapshot.digest(), module, attribute)
    return SolverCode(name, reference, source_hash, snapshot, module, attribute)


def _of_file(given: Path) -> tuple[Snapshot, str]:
    if not os.path.isfile(given):
        raise InputError(f"there is no solver file {given}")
    importlib.invalidate_caches()
    file = given.resolve()
    imports = list(imports_of(file.read_bytes(), str(given)))
    # Relative imports need the file to be imported as part of the packages around it.
    depth = max((len(name) - len(name.lstrip(".")) for name in imports), default=0)
    depth = min(depth, len(file.parents) - 1)
    parts = [*file.parts[len(file.parts) - 1 - depth : -1], file.stem]
    module = ".".join(part.replace(".", "_") for part in parts)
    snapshot = Snapshot(str(file.parents[depth]))
    if depth:
        snapshot.add_import(module.rpartition(".")[0])
    elif module in sys.stdlib_module_names or module in imports:
        # The file random.py or cma.py must not take the place of the library that it uses.
        module, snapshot.modules = f"{module}_solver", {}
        snapshot.add_file(module, str(file))
        snapshot.modules.pop(file.stem, None)
    if module not in snapshot.modules:
        snapshot.add_file(module, str(file))
    return snapshot, module


def _of_module(module: str, folder: str | None) -> Snapshot:
    """Looks in `folder` first, as `python -m` does."""
    importlib.invalidate_caches()
    top = module.partition(".")[0]
    snapshot = Snapshot(folder)
    snapshot.add_import(top)
    if top not in snapshot.modules:
        spec = importlib.util.find_spec(top)
        if spec is None:
            raise InputError(f"there is no module {top} here or among the installed packages")
        if top == "bbobkit":
            raise InputError("built-in solvers go by their names: see bbobkit solvers")
        own = spec.origin and not is_installed(spec.origin)
        depth = 0 if spec.submodule_search_locations is None else 1
        snapshot = Snapshot(str(Path(spec.origin or "").parents[depth]) if own else None)
        snapshot.add_spec(top, spec)
    snapshot.add_import(module)
    if module not in snapshot.modules:
        raise InputError(f"there is no Python source for the module {module}")
    return snapshot


def _from_object(target: object) -> SolverCode:
    import cloudpickle

    as_solver_class(target)
    name = getattr(getattr(target, "func", target), "__name__", type(target).__name__).strip("<>")
    try:
        hashed = ObjectHash(target)
        by_value = cloudpickle.list_registry_pickle_by_value()
        added = [module for module in hashed.modules if module.__name__ not in by_value]
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            pickled = cloudpickle.dumps(target)
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
    except (TypeError, ValueError, RecursionError, pickle.PicklingError) as error:
        raise InputError(f"{name} uses something that cannot go to a worker: {error}") from None
    if len(pickled) > LARGEST_SNAPSHOT:
        raise InputError(f"{name} and the values that it uses pass {LARGEST_SNAPSHOT:,} bytes")
    # For imports inside the functions. A notebook has no file, and imports from its folder.
    script = getattr(sys.modules["__main__"], "__file__", None)
    snapshot = Snapshot(os.path.dirname(os.path.abspath(script)) if script else os.getcwd())
    if not is_installed(snapshot.neighbours):
        for imported in sorted(hashed.imports):
            snapshot.add_import(imported)
    reference = f"{getattr(target, '__module__', '__main__')}:{name}"
    source_hash = _hash(hashed.digest, snapshot.digest())
    return SolverCode(name, reference, source_hash, snapshot, pickled=pickled)


def _hash(*parts: str) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
