"""Solvers from plain functions `name(f, lower, upper, budget, rng)` that own their loop."""

import dataclasses
import inspect
import math
import types
import typing
from collections.abc import Callable
from typing import Any, Literal

from ..core.base import Search, Solver, restore
from ..core.errors import InputError
from ..core.options import NUMBER, Options, without_none
from .call_guard import guarded_steps_of
from .signatures import signature_of

_SIGNATURE = "(f, lower, upper, budget, rng)"
_RESERVED = ("name", "lower", "upper", "budget", "seed")


def as_solver_class(target: object) -> type[Solver]:
    """Return a `Solver` subclass as it is, or make one that runs a plain function."""
    name = getattr(target, "__name__", repr(target))
    if isinstance(target, type) and issubclass(target, Solver):
        if inspect.isabstract(target):
            raise InputError(f"{name} must define the method search()")
        if not isinstance(target.options, Options):
            raise InputError(f"{name}.options must be an instance of an Options dataclass")
        return target
    if isinstance(target, type) or not callable(target):
        raise InputError(f"{name} is neither a Solver subclass nor a function {_SIGNATURE}")
    if inspect.isgeneratorfunction(target):
        raise InputError(f"{name} yields: make it the search() of a Solver subclass, or call f")
    function: Callable[..., object] = target

    class PlainSolver(Solver):
        __doc__ = function.__doc__
        options = _options_of(function, name)

        def search(self) -> Search:
            lower, upper = self.box.lower.copy(), self.box.upper.copy()
            keywords = dataclasses.asdict(self.options)
            reason = yield from guarded_steps_of(
                lambda f: function(f, lower, upper, self.remaining, self.rng, **keywords)
            )
            return str(reason) if isinstance(reason, str) and reason else "returned"

        def __reduce__(self) -> tuple[Any, ...]:
            # pickle cannot find this class by its name, but it can find the function.
            _, (_, *state) = super().__reduce__()
            return _restore, (function, *state)

    return PlainSolver


def _restore(function: Callable[..., object], *state: Any) -> Solver:
    """Rebuild a pickled solver of a plain function. Pickles refer to this name and module."""
    return restore(as_solver_class(function), *state)


def _options_of(function: Callable[..., object], name: str) -> Options:
    """Return as options the parameters after the fifth whose defaults or annotations allow it."""
    try:
        signature = signature_of(function)
        required = signature.bind(*[None] * 5).arguments
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must accept the arguments {_SIGNATURE}: {error}") from None
    fields = [
        (key, kind_of_option, parameter.default)
        for key, parameter in signature.parameters.items()
        if key not in required and key not in _RESERVED
        if (kind_of_option := _kind_of(parameter, function))
    ]
    kind: Any = dataclasses.make_dataclass("PlainOptions", fields, bases=(Options,), frozen=True)
    options: Options = kind()
    return options


def _kind_of(parameter: inspect.Parameter, function: Callable[..., object]) -> Any:
    """Return the type of the option that a parameter stands for, or None if it is no option."""
    default, (annotated, _) = parameter.default, without_none(_annotation(parameter, function))
    if default is None:
        is_choice = typing.get_origin(annotated) is Literal and all(
            isinstance(choice, str) for choice in typing.get_args(annotated)
        )
        return (
            annotated | None if is_choice or annotated in (bool, int, float, str, NUMBER) else None
        )
    if type(default) is int:
        # Stored experiments have such a default as 1.0 if it is annotated `float`, and else as 1.
        if parameter.annotation in (float, "float"):
            return float
        return int if annotated is int else NUMBER
    if type(default) is float:
        return float if math.isfinite(default) else None
    return type(default) if type(default) in (bool, str) else None


def _annotation(parameter: inspect.Parameter, function: Callable[..., object]) -> object:
    """Evaluate one parameter's annotation, or return None if that fails.

    It is done singly, since another annotation may name what only a type checker imports.
    """
    holder = types.SimpleNamespace(__annotations__={"it": parameter.annotation})
    names = getattr(inspect.unwrap(getattr(function, "func", function)), "__globals__", {})
    try:
        return typing.get_type_hints(holder, vars(typing) | names)["it"]
    except Exception:  # It is the user's expression.
        return None
