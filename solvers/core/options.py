"""Solver options: frozen dataclasses that validate and describe themselves."""

import dataclasses
import functools
import math
import numbers
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from .errors import InputError, choose

OptionValue = bool | int | float | str
Value = TypeVar("Value")
# The kind of an option that takes any number, and keeps a whole one an int.
NUMBER: type = numbers.Real


def option(
    default: Value, help: str = "", *, minimum: float = -math.inf, maximum: float = math.inf
) -> Value:
    """Declare a field of an `Options` class, with its help text and range.

    >>> @dataclass(frozen=True)
    ... class StepOptions(Options):
    ...     step: float = option(0.2, "Share of the range", minimum=0, maximum=1)
    >>> StepOptions(step=2)
    Traceback (most recent call last):
    InputError: step must be a number from 0 to 1, not 2

    Args:
        default: The value if none is given.
        help: The text that `bbobkit solvers NAME` shows.
        minimum: The lowest number that is allowed.
        maximum: The highest number that is allowed.
    """
    metadata = {"help": help, "minimum": minimum, "maximum": maximum}
    return dataclasses.field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Options:
    """The base class of a solver's options: a frozen dataclass that validates its fields.

    A field is a bool, int, float, str or Literal of strings. It may also allow None, which then
    means that it is not set. `option` adds a help text and a range.

    >>> @dataclass(frozen=True)
    ... class SwarmOptions(Options):
    ...     size: int = 20
    >>> SwarmOptions(size=1e2)
    SwarmOptions(size=100)
    """

    def __post_init__(self) -> None:
        for name, rule in rules_of(self).items():
            if (value := getattr(self, name)) is not None or not rule.optional:
                object.__setattr__(self, name, rule.checked(value))


def with_changes(options: Options, changes: Mapping[str, object]) -> Options:
    """Return a copy of `options` with the changes applied.

    It is a function because a method's name could clash with an option's.
    """
    names = rules_of(options)
    known: dict[str, Any] = {choose("option", key, names): changes[key] for key in changes}
    return dataclasses.replace(options, **known) if known else options


def count_of(rate: float, total: int, at_least: int = 1) -> int:
    """Turn a rate into a count: `rate` × `total`, with halves rounded up as in SHADE's programs."""
    return max(at_least, math.floor(rate * total + 0.5))


@dataclass(frozen=True)
class Rule:
    """The type and the range of values that one option accepts."""

    name: str
    kind: type
    help: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    choices: tuple[str, ...] = ()
    optional: bool = False

    def describe(self) -> str:
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        noun = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        noun[NUMBER] = noun[float]
        low, high = math.isfinite(self.minimum), math.isfinite(self.maximum)
        if low and high:
            return f"{noun[self.kind]} from {self.minimum:g} to {self.maximum:g}"
        if low:
            return f"{noun[self.kind]}, at least {self.minimum:g}"
        return f"{noun[self.kind]}, at most {self.maximum:g}" if high else noun[self.kind]

    def checked(self, value: object) -> OptionValue:
        """Return the value as its plain Python type, or raise `InputError` if it is not allowed."""
        if self.kind is str and isinstance(value, str):
            return choose(self.name, value, self.choices) if self.choices else value
        if self.kind is bool and isinstance(value, bool):
            return value
        number = finite_number(value)
        if number is not None and self.minimum <= number <= self.maximum:
            if self.kind in (int, NUMBER) and number == int(number):
                return int(number)
            if self.kind in (float, NUMBER):
                return float(number)
        raise InputError(f"{self.name} must be {self.describe()}, not {value!r}")


def finite_number(value: object) -> float | None:
    """Return the value if it is a finite real number and no bool, else None. Ints stay exact."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return None
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < 10**300 else None
    return float(value) if math.isfinite(value) else None


def without_none(annotation: Any) -> tuple[Any, bool]:
    """Return an annotation without its `| None`, and whether it had one.

    `int | None` gives `(int, True)`, and `int | float` gives `(NUMBER, False)`.
    """
    if typing.get_origin(annotation) not in (typing.Union, types.UnionType):
        return annotation, False
    kinds = set(typing.get_args(annotation))
    rest = kinds - {types.NoneType}
    optional = rest != kinds
    if rest == {int, float}:
        return NUMBER, optional
    return (rest.pop() if len(rest) == 1 else annotation), optional


def values_of(options: Options) -> dict[str, OptionValue]:
    """Return the options by name, leaving out those that are None."""
    return {name: value for name, value in dataclasses.asdict(options).items() if value is not None}


def rules_of(options: Options) -> dict[str, Rule]:
    kind: type = type(options)
    return _rules_of_class(kind)


@functools.cache
def _rules_of_class(options: type) -> dict[str, Rule]:
    hints = typing.get_type_hints(options)
    rules = {}
    for field in dataclasses.fields(options):
        (kind, optional), choices = without_none(hints[field.name]), ()
        if typing.get_origin(kind) is Literal:
            kind, choices = str, typing.get_args(kind)
        if kind not in (bool, int, float, str, NUMBER):
            raise InputError(f"option {field.name} must be a bool, int, float, str or Literal")
        rules[field.name] = Rule(
            field.name, kind, choices=choices, optional=optional, **field.metadata
        )
    return rules
