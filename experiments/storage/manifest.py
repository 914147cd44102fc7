"""An experiment's manifest, as docs/data-format.md describes it."""

import dataclasses
import json
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from ...solvers.core.options import finite_number
from ..planning.settings import RunKey, Settings, run_keys
from .versions import Machine

FORMAT = 2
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
class ProblemFacts:
    """All of a user's problem but its objective."""

    name: str
    bounds: Sequence[Sequence[float]]
    optimum: float | None


@dataclass(frozen=True)
class Manifest:
    """Format 1 has the first two fields. With the others' defaults it is format 2."""

    settings: Settings
    invocations: Sequence[Invocation] = ()
    # Of a user's suite, in the order of their numbers.
    problems: Sequence[ProblemFacts] = ()
    label: str | None = None
    # Whether the user's code repeated the beginning of a run; None if that is not known.
    reproducible: bool | None = None
    # Of the machines that made runs.
    processors: Sequence[str] = ()
    # The distributions that the user's code imported, each with the versions that made runs.
    imports: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)

    def with_invocation(self, invocation: Invocation) -> Self:
        if invocation in self.invocations:
            return self
        return dataclasses.replace(self, invocations=[*self.invocations, invocation])

    def with_verdict(self, reproducible: bool) -> Self:
        """Runs that could not be repeated stay in the experiment."""
        verdict = reproducible and self.reproducible is not False
        return dataclasses.replace(self, reproducible=verdict)

    def with_machine(self, machine: Machine) -> Self:
        """The same object if it is known."""
        new = {
            name: [*self.imports.get(name, ()), version]
            for name, version in machine.imports.items()
            if version not in self.imports.get(name, ())
        }
        if not new and machine.processor in self.processors:
            return self
        processors = sorted({*self.processors, machine.processor})
        imports = dict(sorted({**self.imports, **new}.items()))
        return dataclasses.replace(self, processors=processors, imports=imports)

    def to_json(self) -> bytes:
        # One line per entry keeps their long lists from burying the settings.
        def listed(entries: Sequence[object]) -> str:
            lines = ",".join(f"\n    {json.dumps(vars(entry))}" for entry in entries)
            return f"[{lines}\n  ]" if entries else "[]"

        texts = {
            "format": str(FORMAT),
            "settings": json.dumps(vars(self.settings), indent=2).replace("\n", "\n  "),
            **{key: json.dumps(getattr(self, key)) for key in _FINDINGS},
            "problems": listed(self.problems),
            "invocations": listed(self.invocations),
        }
        lines = ",\n".join(f'  "{key}": {text}' for key, text in texts.items())
        return f"{{\n{lines}\n}}\n".encode()

    @classmethod
    def from_json(cls, content: bytes) -> Self:
        fields = json.loads(content)
        if not 1 <= _checked(fields, {"format": _WHOLE}, "")["format"] <= FORMAT:
            raise ValueError(
                f"it has format {fields['format']} and this bbobkit reads formats 1 to {FORMAT}: "
                "upgrade"
            )
        if fields["format"] == 1:
            fields = _ADDED_IN_FORMAT_2 | fields
        lists = {"invocations": _LIST, "problems": _LIST}
        _checked(fields, {"settings": _TABLE, **lists, **_FINDINGS}, "")
        settings = _checked(_SETTING_DEFAULTS | fields["settings"], _SETTINGS, "settings.")
        options = settings["options"]
        _checked(options, dict.fromkeys(options, _SCALAR), "settings.options.")
        invocations = [
            Invocation(**_checked(entry, _INVOCATION, f"invocations[{index}]."))
            for index, entry in enumerate(fields["invocations"])
        ]
        problems = [
            ProblemFacts(**_checked(entry, _PROBLEM, f"problems[{index}]."))
            for index, entry in enumerate(fields["problems"])
        ]
        findings = {key: fields[key] for key in _FINDINGS}
        return cls(Settings(**settings), invocations, problems, **findings)


class _Kind(NamedTuple):
    words: str
    fits: Callable[[Any], bool]


def _list_of(words: str, fits: Callable[[Any], bool]) -> _Kind:
    return _Kind(words, lambda value: isinstance(value, list) and all(map(fits, value)))


def _table_of(words: str, fits: Callable[[Any], bool]) -> _Kind:
    return _Kind(words, lambda value: isinstance(value, dict) and all(map(fits, value.values())))


def _or_null(kind: _Kind) -> _Kind:
    return _Kind(f"{kind.words} or null", lambda value: value is None or kind.fits(value))


_TRUTH = _Kind("true or false", lambda value: isinstance(value, bool))
_NUMBER = _Kind("a finite number", lambda value: finite_number(value) is not None)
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
    "budget_is_total": _TRUTH,
    "revision": _SCALAR,  # A user's class may set any.
    "source_hash": _or_null(_TEXT),
}
_SETTING_DEFAULTS = {
    field.name: field.default
    for field in dataclasses.fields(Settings)
    if field.default is not dataclasses.MISSING
}
_INVOCATION = {
    "command": _TEXT,
    "started": _TEXT,
    "versions": _table_of("an object of texts", _TEXT.fits),
    "problems": _list_of("a list of pairs of ids", lambda pair: _IDS.fits(pair) and len(pair) == 2),
    "instances": _IDS,
}
_NUMBERS = _list_of("a list of numbers", _NUMBER.fits)
_PROBLEM = {
    "name": _TEXT,
    "bounds": _list_of("a list of pairs", lambda pair: _NUMBERS.fits(pair) and len(pair) == 2),
    "optimum": _or_null(_NUMBER),
}
_TEXTS = _list_of("a list of texts", _TEXT.fits)
_FINDINGS = {
    "label": _or_null(_TEXT),
    "reproducible": _or_null(_TRUTH),
    "processors": _TEXTS,
    "imports": _table_of("an object of lists of texts", _TEXTS.fits),
}
_ADDED_IN_FORMAT_2: dict[str, object] = {
    "problems": [],
    "label": None,
    "reproducible": None,
    "processors": [],
    "imports": {},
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
