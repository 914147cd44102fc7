"""Getting the objective's exceptions back from a worker process."""

import copyreg
import pickle
from typing import Any

import cloudpickle


def make_picklable(error: Exception) -> None:
    """Make sure that the exception survives pickling.

    pickle rebuilds an exception from its message, which the constructor may refuse or change. Such
    a class is then rebuilt without its constructor.
    """
    if not _survives_pickling(error):
        copyreg.pickle(type(error), _reduce_error)


def _survives_pickling(item: object) -> bool:
    try:
        copy = pickle.loads(cloudpickle.dumps(item))
    except Exception:
        return False
    return not isinstance(item, Exception) or str(copy) == str(item)


def _reduce_error(error: Exception) -> tuple[Any, ...]:
    args = tuple(arg if _survives_pickling(arg) else repr(arg) for arg in error.args)
    attributes = {name: value for name, value in vars(error).items() if _survives_pickling(value)}
    return _bare_error, (type(error), args), attributes


def _bare_error(kind: type[Exception], args: tuple[object, ...]) -> Exception:
    error = kind.__new__(kind, *args)
    error.args = args
    return error
