"""Solvers from plain functions `name(f, lower, upper, budget, rng)` that own their loop."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

from ..core.base import Search, Solver
from ..core.errors import InputError
from ..core.options import Options
from .call_guard import guarded_steps_of

_SIGNATURE = "(f, lower, upper, budget, rng)"
_RESERVED = ("name", "lower", "upper", "budget", "seed")


def as_solver_class(target: object) -> type[Solver]:
    """A `Solver` subclass as it is, or one that runs the function."""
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
            yield from guarded_steps_of(
                lambda f: function(f, lower, upper, self.remaining, self.rng, **keywords)
            )
            return "returned"

    return PlainSolver


def _options_of(function: Callable[..., object], name: str) -> Options:
    """The parameters after the fifth are options, where their defaults have an option's type."""
    try:
        signature = inspect.signature(function)
        required = signature.bind(*[None] * 5).arguments
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must accept the arguments {_SIGNATURE}: {error}") from None
    fields = [
        (key, _kind_of(parameter), parameter.default)
        for key, parameter in signature.parameters.items()
        if key not in required and key not in _RESERVED and _is_option(parameter.default)
    ]
    kind: Any = dataclasses.make_dataclass("PlainOptions", fields, bases=(Options,), frozen=True)
    options: Options = kind()
    return options


def _is_option(default: object) -> bool:
    if type(default) is float:
        return abs(default) < float("inf")
    return type(default) in (bool, int, str)


def _kind_of(parameter: inspect.Parameter) -> type:
    if type(parameter.default) is int and parameter.annotation in (float, "float"):
        return float
    return type(parameter.default)
