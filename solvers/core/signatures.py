"""Reading functions whose annotations name what was imported only for a type checker.

Python 3.14 evaluates annotations when they are first read, which then raises NameError.
"""

import inspect
import sys
from collections.abc import Callable
from types import FunctionType


def signature_of(function: Callable[..., object]) -> inspect.Signature:
    """Return the signature, in which an unknown name is a forward reference."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)


def with_readable_annotations(function: FunctionType) -> FunctionType:
    """Return the function, or if its annotations cannot be read, a copy that has them as text."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format, get_annotations

        try:
            get_annotations(function)
        except NameError:
            parts = function.__defaults__, function.__closure__, function.__kwdefaults__
            copy = FunctionType(function.__code__, function.__globals__, None, *parts)
            for name in ("__module__", "__name__", "__qualname__", "__doc__", "__dict__"):
                setattr(copy, name, getattr(function, name))
            copy.__annotations__ = get_annotations(function, format=Format.STRING)
            return copy
    return function
