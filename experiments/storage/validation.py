"""Checking JSON, which people may have edited, against the types of a dataclass."""

import dataclasses
import json
import textwrap
import types
import typing
from collections.abc import Iterator
from typing import Annotated, Any, TypeVar

import msgspec

Stored = TypeVar("Stored")

_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    types.NoneType: "null",
}


def converted(fields: object, kind: type[Stored]) -> Stored:
    """Make a `kind` from parsed JSON, or raise a ValueError that names the key at fault."""
    try:
        return msgspec.convert(fields, kind)
    except msgspec.ValidationError:
        raise ValueError(_fault_in(fields, kind, "")) from None


def _fault_in(value: Any, kind: Any, path: str) -> str:
    """Describe the innermost value that has the wrong type. msgspec would omit a dict's key."""
    for key, part, part_kind in _parts(value, kind):
        inner = f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}".lstrip(".")
        if part is dataclasses.MISSING:
            return f"it lacks the key {inner}"
        try:
            msgspec.convert(part, part_kind)
        except msgspec.ValidationError:
            return _fault_in(part, part_kind, inner)
    found = textwrap.shorten(json.dumps(value), 60, placeholder=" ...")
    return f"{path or 'it'} must be {_in_words(kind)}, not {found}"


def _parts(value: Any, kind: Any) -> Iterator[tuple[int | str, object, Any]]:
    """Yield the key, the value and the type of each part of an object or a list."""
    arguments = typing.get_args(kind)
    if _is_union(kind):
        yield from _parts(value, arguments[0])
    elif dataclasses.is_dataclass(kind) and isinstance(value, dict):
        hints = typing.get_type_hints(kind, include_extras=True)
        for field in dataclasses.fields(kind):
            if field.name in value or field.default is field.default_factory:
                yield field.name, value.get(field.name, dataclasses.MISSING), hints[field.name]
    elif _in_words(kind) == "an object" and isinstance(value, dict):
        yield from ((key, part, arguments[1]) for key, part in value.items())
    elif _in_words(kind) == "a list" and isinstance(value, list):
        yield from ((index, part, arguments[0]) for index, part in enumerate(value))


def _in_words(kind: Any) -> str:
    """Name a type for an error message, such as "a number or null"."""
    arguments = typing.get_args(kind)
    if typing.get_origin(kind) is Annotated:
        return str(arguments[1].description)
    if _is_union(kind):
        return " or ".join(map(_in_words, arguments))
    return _WORDS.get(kind) or ("a list" if len(arguments) == 1 else "an object")


def _is_union(kind: Any) -> bool:
    return typing.get_origin(kind) in (typing.Union, types.UnionType)
