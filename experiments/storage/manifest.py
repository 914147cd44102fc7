"""An experiment's manifest, as docs/data-format.md describes it."""

import dataclasses
import json
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ...solvers.core.options import finite_number
from ..planning.settings import RunKey, Settings, run_keys

FORMAT = 1
MANIFEST_FILE = "manifest.json"


@dataclass(frozen=True)
class Invocation:
    """A command that asked for runs of the experiment."""

    command: str
    started: str = dataclasses.field(compare=False)
    versions: Mapping[str, str]
    # [function, dimension] pairs; each is run on every instance.
    problems: Sequence[Sequence[int]]
    instances: Sequence[int]

    def run_keys(self) -> list[RunKey]:
        return run_keys(self.problems, self.instances)


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    invocations: Sequence[Invocation]

    def to_json(self) -> bytes:
        # One line per invocation keeps its long lists from burying the settings.
        settings = json.dumps(dataclasses.asdict(self.settings), indent=2).replace("\n", "\n  ")
        invocations = ",\n    ".join(json.dumps(vars(entry)) for entry in self.invocations)
        return (
            f'{{\n  "format": {FORMAT},\n  "settings": {settings},\n'
            f'  "invocations": [\n    {invocations}\n  ]\n}}\n'
        ).encode()

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        fields = json.loads(content)
        if _checked(fields, {"format": _WHOLE}, "")["format"] != FORMAT:
            raise ValueError(
                f"it has format {fields['format']} and this bbobkit reads format {FORMAT}: upgrade"
            )
        _checked(fields, {"settings": _TABLE, "invocations": _LIST}, "")
        settings = _checked(_SETTING_DEFAULTS | fields["settings"], _SETTINGS, "settings.")
        options = settings["options"]
        _checked(options, dict.fromkeys(options, _SCALAR), "settings.options.")
        invocations = [
            Invocation(**_checked(entry, _INVOCATION, f"invocations[{index}]."))
            for index, entry in enumerate(fields["invocations"])
        ]
        return cls(Settings(**settings), invocations)


class _Kind(NamedTuple):
    words: str
    fits: Callable[[Any], bool]


def _list_of(words: str, fits: Callable[[Any], bool]) -> _Kind:
    return _Kind(words, lambda value: isinstance(value, list) and all(map(fits, value)))


_TEXT = _Kind("text", lambda value: isinstance(value, str))
_WHOLE = _Kind("a whole number", lambda value: type(value) is int and value >= 0)
_SCALAR = _Kind(
    "a finite number, text, true or false",
    lambda value: isinstance(value, bool | str) or finite_number(value) is not None,
)
_TABLE = _Kind("an object", lambda value: isinstance(value, dict))
_LIST = _list_of("a list of objects", _TABLE.fits)
_IDS = _list_of("a list of ids", lambda value: _WHOLE.fits(value) and value > 0)
_SETTINGS = {
    "solver": _TEXT,
    "options": _TABLE,
    "suite": _TEXT,
    "budget": _Kind("a number, at least 1", lambda value: (finite_number(value) or 0) >= 1),
    "seed": _WHOLE,
    "budget_is_total": _Kind("true or false", lambda value: isinstance(value, bool)),
    "revision": _SCALAR,  # A user's class may set any.
    "source_hash": _Kind("text or null", lambda value: value is None or isinstance(value, str)),
}
_SETTING_DEFAULTS = {
    field.name: field.default
    for field in dataclasses.fields(Settings)
    if field.default is not dataclasses.MISSING
}
_INVOCATION = {
    "command": _TEXT,
    "started": _TEXT,
    "versions": _Kind(
        "an object of texts",
        lambda value: _TABLE.fits(value) and all(map(_TEXT.fits, value.values())),
    ),
    "problems": _list_of("a list of pairs of ids", lambda pair: _IDS.fits(pair) and len(pair) == 2),
    "instances": _IDS,
}


def _checked(fields: object, kinds: Mapping[str, _Kind], prefix: str) -> dict[str, Any]:
    """`fields`, if it has a value of the right kind for each key. People edit these files."""
    if not isinstance(fields, dict):
        raise ValueError("it is not a JSON object")
    for key, kind in kinds.items():
        if key not in fields:
            raise ValueError(f"it lacks the key {prefix}{key}")
        if not kind.fits(fields[key]):
            found = textwrap.shorten(json.dumps(fields[key]), 60, placeholder=" ...")
            raise ValueError(f"{prefix}{key} must be {kind.words}, not {found}")
    return fields
