"""Which modules are the user's own, and which of them a piece of code may import."""

import dis
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType


def is_installed(file: str | None) -> bool:
    """Return whether a file belongs to Python, to an installed package or to bbobkit."""
    if file is None:
        return True
    path = Path(file).resolve()
    ours = Path(__file__).resolve().parents[1]
    libraries = [Path(sysconfig.get_path("stdlib")).resolve(), ours, ours.with_name("experiments")]
    in_site = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_site or any(path.is_relative_to(folder) for folder in libraries)


def user_module(name: str) -> ModuleType | None:
    """Return the loaded module of this name if it is the user's Python code, but not the script."""
    module = sys.modules.get(name)
    if type(module) is not ModuleType or module.__name__ != name or name in ("__main__", "bbobkit"):
        return None
    if file := vars(module).get("__file__"):
        is_users = file.endswith(".py") and not is_installed(file)
    elif folders := list(vars(module).get("__path__", ())):
        is_users = not any(map(is_installed, folders))
    else:
        # It was made by hand. Compiled libraries make such modules too, under private names.
        is_users = module.__spec__ is None and name.isidentifier() and not name.startswith("_")
    return module if is_users else None


def is_importable(module: ModuleType) -> bool:
    """Return whether a new process would find the module by its name, and can import it."""
    package = sys.modules.get(module.__name__.partition(".")[0])
    # A module that is still running has called us, and would do so again in each worker.
    if package is None or any(getattr(m.__spec__, "_initializing", 0) for m in (module, package)):
        return False
    specs = (finder.find_spec(package.__name__, None) for finder in sys.meta_path)
    spec = next(filter(None, specs), None)
    return spec is not None and spec.origin == vars(package).get("__file__")


def names_in(code: CodeType) -> set[str]:
    """Return the globals and attributes that the code and its inner functions mention."""
    return {name for block in blocks_of(code) for name in block.co_names}


def imported_by(code: CodeType, package: str) -> list[ModuleType]:
    """Return the user's loaded modules that the code may import, also through files not yet run."""
    found: set[str] = set()
    waiting = [(code, package)]
    while waiting:
        code, package = waiting.pop()
        names = names_in(code)
        if names & {"import_module", "__import__"} or names >= {"sys", "modules"}:
            found.update(sys.modules)  # The name is computed.
        for name in set(_imports(code, package)) - found:
            found.add(name)
            waiting += _code_not_yet_run(name)
    return [module for name in sorted(found) if (module := user_module(name))]


def _imports(code: CodeType, package: str) -> Iterator[str]:
    """Yield every name that may be a module in the code's import statements."""
    for block in blocks_of(code):
        steps = [step for step in dis.get_instructions(block) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME" and (package or not level.argval):
                start = package.split(".")[: package.count(".") + 2 - level.argval]
                parts = [*(start if level.argval else []), *filter(None, step.argval.split("."))]
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
                yield from (".".join([*parts, member]) for member in members.argval or ())


def _code_not_yet_run(name: str) -> list[tuple[CodeType, str]]:
    """Return the code and the package of a user's module, if that is not loaded."""
    # Looking into a package that is not loaded would run it.
    parent = name.rpartition(".")[0]
    if name in sys.modules or (parent and not hasattr(user_module(parent), "__path__")):
        return []
    spec = importlib.util.find_spec(name)
    if spec and isinstance(spec.loader, SourceFileLoader) and not is_installed(spec.origin):
        return [(code, spec.parent or "")] if (code := spec.loader.get_code(name)) else []
    return []


def blocks_of(code: CodeType) -> Iterator[CodeType]:
    """Yield a piece of code, and that of the functions and classes nested in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from blocks_of(constant)
