"""A hash of a live function or class, such as one from a notebook, which has no file to hash.

It covers the code and every value of the user's that the code can reach. A pickle would not do:
it differs from one session to the next.
"""

import contextlib
import dis
import functools
import hashlib
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solvers.pickling.user_modules import blocks_of, imported_by, is_installed, names_in
from .volatile import is_unseeded_global_generator, is_volatile

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
# What Python records about a class or module, as opposed to what the user wrote in it.
_BOOKKEEPING = {
    "__annotate_func__",
    "__annotations__",
    "__annotations_cache__",
    "__builtins__",
    "__cached__",
    "__dataclass_fields__",
    "__dataclass_params__",
    "__dict__",
    "__doc__",
    "__file__",
    "__firstlineno__",
    "__loader__",
    "__module__",
    "__path__",
    "__slotnames__",
    "__spec__",
    "__warningregistry__",
    "__weakref__",
    "_abc_impl",
}
# bbobkit's own classes and functions enter a hash by their name alone, so they may move. Those that
# were released before that rule also bring a fixed text, which keeps stored experiments' names.
_RELEASED_AS = {
    name: f"bbobkit.{text}"
    for text, names in {
        "experiments.api": "FailedRunsError run",
        "experiments.problems.problem": "Problem",
        "postprocess.api": "report",
        "postprocess.results": "Report ReportError Standing",
        "solvers.base": "Solver restore",
        "solvers.box": "Box",
        "solvers.cma_baselines": "BipopCmaEs CmaOptions LqCmaEs _Cma",
        "solvers.errors": "BbobkitError InputError SolverError",
        "solvers.mvmo": "Mvmo MvmoOptions",
        "solvers.optimize": "minimize",
        "solvers.options": "Options option",
        "solvers.path_relinking": "EvoPr EvoPrOptions PathRelinking PathRelinkingOptions",
        "solvers.r_shade": "RShade RShade10e2 RShadeOptions",
        "solvers.random_search": "RandomSearch",
        "solvers.registry": "make_solver solver_class solver_names",
        "solvers.relay.solver": "Relay RelayOptions",
        "solvers.scatter_search": "ScatterSearch ScatterSearchOptions ScatterTabuSearch",
        "solvers.scipy_baselines": "DifferentialEvolution DifferentialEvolutionOptions LBfgsB "
        "NelderMead NelderMeadOptions Slsqp",
        "solvers.scipy_method": "_ScipyMethod as_scipy_method",
        "solvers.shade_ils": "ShadeIls ShadeIlsOptions",
        "solvers.shade_lm": "ShadeLm ShadeLmOptions ShadeLmPop4To10",
    }.items()
    for name in names.split()
}


class ObjectHash:
    """Hashes an object into `digest`, and collects the functions and imports that it reaches.

    `without_volatile` leaves out values that differ between processes, such as the time.
    """

    def __init__(self, target: object, without_volatile: bool = False) -> None:
        # The modules that the object's code names in import statements.
        self.imports: set[str] = set()
        self.functions: list[types.FunctionType] = []
        # A hash of each function's code and of each variable, by name.
        self.parts: dict[str, str] = {}
        self.has_volatile_values = self.has_unseeded_global_generator = False
        self._without_volatile = without_volatile
        # Holding the objects keeps their ids from being reused.
        self._seen: dict[int, tuple[int, object]] = {}
        self.digest = hashlib.sha256(repr(self._describe(target)).encode()).hexdigest()

    def _describe(self, item: object) -> object:
        """Return `item` as nested plain values, whose `repr` is the same in every session."""
        if is_volatile(item):
            self.has_volatile_values = True
            self.has_unseeded_global_generator |= is_unseeded_global_generator(item)
            if self._without_volatile:
                return "volatile"
        if type(item) in _PLAIN:
            return item
        if isinstance(item, tuple):
            return tuple(map(self._describe, item))
        if isinstance(item, set | frozenset):
            return sorted(repr(self._describe(member)) for member in item)
        if id(item) in self._seen:
            return "seen", self._seen[id(item)][0]
        self._seen[id(item)] = len(self._seen), item
        described: Any = self._describe(self._parts(item))
        if isinstance(item, types.FunctionType) and len(described) == 5:
            self._note_parts(item, *described)
        return type(item).__name__, described

    def _note_parts(self, function: types.FunctionType, *described: Any) -> None:
        """Hash a function's code and each of its variables apart, so a change can be named."""
        self.functions.append(function)
        code, defaults, keyword_defaults, cells, used = described
        enclosed = zip(function.__code__.co_freevars, cells, strict=True)
        definition = function.__name__, (code, defaults, keyword_defaults)
        for name, value in [definition, *enclosed, *used]:
            # Functions get their own entries, and an object seen before has one already.
            if not (isinstance(value, tuple) and value[:1] in [("function",), ("seen",)]):
                text = repr((self.parts.get(name), value))
                self.parts[name] = hashlib.sha256(text.encode()).hexdigest()[:8]

    def _parts(self, item: object) -> tuple[object, ...]:
        """Return the values that define `item`, one level deep."""
        match item:
            case list():
                return tuple(item)
            case dict() | types.MappingProxyType():
                return tuple(item.items())
            case np.ndarray() if not item.dtype.hasobject:
                return str(item.dtype), item.shape, hashlib.sha256(item.tobytes()).digest()
            case types.CodeType():
                self.imports.update(_operands(item, "IMPORT_NAME"))
                return item.co_code, item.co_consts, item.co_names, item.co_varnames
            case types.ModuleType():
                return _members(item) if self._is_users(item) else (item.__name__,)
            case types.FunctionType() if "<" in item.__qualname__ or self._defined_by_user(item):
                cells = tuple(cell.cell_contents for cell in item.__closure__ or ())
                names = sorted(set(_global_names(item.__code__)) & set(item.__globals__))
                used = tuple((name, item.__globals__[name]) for name in names)
                return item.__code__, item.__defaults__, item.__kwdefaults__, cells, used
            case type() if self._defined_by_user(item):
                return item.__bases__, _members(item)
            case type() | types.FunctionType():
                return _home_of(item), item.__qualname__
            case staticmethod() | classmethod():
                return (item.__func__,)
            case property():
                return item.fget, item.fset
            case functools.cached_property():
                return (item.func,)
        # Numba's and functools' wrappers hold caches that say nothing about the code.
        if wrapped := getattr(item, "__dict__", {}).get("__wrapped__"):
            return (wrapped,)
        if isinstance(item, np.ufunc):
            return (item.__name__,)
        reduced = item.__reduce_ex__(4)
        if isinstance(reduced, str):
            return (reduced,)
        return tuple(tuple(part) if isinstance(part, Iterator) else part for part in reduced)

    def _defined_by_user(self, item: type | types.FunctionType) -> bool:
        module = sys.modules.get(item.__module__)
        return module is None or self._is_users(module)

    def _is_users(self, module: types.ModuleType) -> bool:
        is_script = module.__name__ == "__main__"
        return is_script or not is_installed(getattr(module, "__file__", None))


def late_state(functions: list[types.FunctionType]) -> dict[str, str]:
    """Hash the variables that functions use from modules which they import only when called."""
    hashes = {}
    for function in functions:
        for module in imported_by(function.__code__, function.__globals__.get("__package__") or ""):
            for name in sorted(names_in(function.__code__) & vars(module).keys()):
                with contextlib.suppress(TypeError, ValueError, RecursionError):  # A lock, say.
                    hashed = ObjectHash(vars(module)[name], without_volatile=True)
                    hashes[f"{module.__name__}.{name}"] = hashed.digest[:16]
    return hashes


def _home_of(item: type | types.FunctionType) -> str:
    """Return the module name under which a library's class or function enters a hash."""
    if not item.__module__.startswith("bbobkit."):
        return item.__module__
    return _RELEASED_AS.get(item.__qualname__.partition(".")[0], "bbobkit")


def _members(owner: object) -> tuple[object, ...]:
    return tuple(member for member in vars(owner).items() if member[0] not in _BOOKKEEPING)


def _operands(code: types.CodeType, *operations: str) -> Iterator[str]:
    return (step.argval for step in dis.get_instructions(code) if step.opname in operations)


def _global_names(code: types.CodeType) -> Iterator[str]:
    for block in blocks_of(code):
        yield from _operands(block, "LOAD_GLOBAL", "LOAD_NAME")
