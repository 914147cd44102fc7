"""Reading the parameters of users' functions.

Python 3.14 evaluates annotations when they are first read, which raises NameError for a name that
was imported only for a type checker.
"""

import dis
import inspect
import sys
from collections.abc import Callable
from types import CodeType, FunctionType

_LOOK_UPS = ("pop", "get", "setdefault")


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


def keywords_of(code: CodeType) -> set[str]:
    """Return a function's parameters, and the keys that it looks up in its `**options`.

    These count: `options.pop("a")`, `options["a"]`, `"a" in options`, `helper(options, "a")`, and
    the same on a copy of `options`.
    """
    count = code.co_argcount + code.co_kwonlyargcount
    names = set(code.co_varnames[:count])
    if not code.co_flags & inspect.CO_VARKEYWORDS:
        return names
    holders = {code.co_varnames[count + bool(code.co_flags & inspect.CO_VARARGS)]}
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    is_copying = False
    for i, step in enumerate(steps[:-2]):
        # From Python 3.13, one instruction may name two variables.
        operands = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if step.opname.startswith(("STORE_", "POP_")):
            if is_copying and step.opname.startswith("STORE_"):
                holders.add(operands[0])
            is_copying = False
        if "LOAD_" in step.opname and step.opname != "LOAD_CONST" and holders & {*operands[-1:]}:
            key = steps[i + 1 + (steps[i + 1].argval in _LOOK_UPS)]
            key = steps[i - 1] if steps[i + 1].opname == "CONTAINS_OP" else key
            is_copying = key.opname != "LOAD_CONST"
            if not is_copying and isinstance(key.argval, str):
                names.add(key.argval)
    return names
