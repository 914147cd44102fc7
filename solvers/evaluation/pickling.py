"""Getting an objective to a worker process, and its exceptions back."""

import copyreg
import io
import pickle
import sys
import types
from typing import Any

import cloudpickle


def dumps(item: object) -> bytes:
    """cloudpickle's, but also with the code of modules that a fresh process could not import."""
    registered = cloudpickle.list_registry_pickle_by_value()
    seen, by_value = set(registered), []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> Any:
            if isinstance(part, type | types.FunctionType) and part.__module__ not in seen:
                seen.add(name := part.__module__)
                module = sys.modules.get(name)
                if module and _is_loaded_by_path(module):
                    cloudpickle.register_pickle_by_value(module)
                    by_value.append(module)
            return super().reducer_override(part)

    file = io.BytesIO()
    try:
        Pickler(file).dump(item)
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)
    return file.getvalue()


def _is_loaded_by_path(module: types.ModuleType) -> bool:
    """As a plug-in or a test file may be."""
    package = module.__name__.partition(".")[0]
    is_source = str(getattr(module, "__file__", "")).endswith(".py")
    return is_source and not any(finder.find_spec(package, None) for finder in sys.meta_path)


def make_picklable(error: Exception) -> None:
    """pickle rebuilds an exception from its message, which its constructor may refuse or change."""
    if not _survives(error):
        copyreg.pickle(type(error), _reduce_error)


def _survives(item: object) -> bool:
    try:
        copy = pickle.loads(cloudpickle.dumps(item))
    except Exception:
        return False
    return not isinstance(item, Exception) or str(copy) == str(item)


def _reduce_error(error: Exception) -> tuple[Any, ...]:
    args = tuple(arg if _survives(arg) else repr(arg) for arg in error.args)
    attributes = {name: value for name, value in vars(error).items() if _survives(value)}
    return _bare_error, (type(error), args), attributes


def _bare_error(kind: type[Exception], args: tuple[object, ...]) -> Exception:
    error = kind.__new__(kind, *args)
    error.args = args
    return error
