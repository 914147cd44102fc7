"""Text and numbers as LaTeX, in ASCII, so that any document's preamble will do."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_MATH = (
    {chr(ord("α") + place): name for place, name in enumerate(_GREEK.split())}
    | dict(zip("ΓΔΘΛΞΠΣΦΨΩ", _CAPITALS.split(), strict=True))
    | {"·": "cdot", "×": "times", "±": "pm", "≤": "leq", "≥": "geq", "≈": "approx", "→": "to"}
    | {"∞": "infty"}
)
_COMMANDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
    '"': "textquotedbl",
    "`": "textasciigrave",
    "°": "textdegree",
    "ß": "ss",
    "\N{LATIN SMALL LETTER DOTLESS I}": "i",
} | dict(zip("øØłŁæÆœŒðÐþÞđĐ", "o O l L ae AE oe OE dh DH th TH dj DJ".split(), strict=True))  # noqa: SIM905
_SPELLINGS = (
    {sign: rf"\{sign}" for sign in "#$%&_{}"}
    # After a row's end, these would start its options.
    | {sign: f"{{{sign}}}" for sign in "[]*"}
    | {sign: rf"\{name}{{}}" for sign, name in _COMMANDS.items()}
    | {sign: rf"$\{name}$" for sign, name in _MATH.items()}
    | {"–": "--", "—": "---", "−": "$-$", "’": "'", "“": "``", "”": "''"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdck",
        strict=True,
    )
)
_LONGEST_LINE = 28


def text(plain: str) -> str:
    """A character that pdflatex lacks stands as its code point."""
    letters = re.findall(".[\u0300-\u036f]*", unicodedata.normalize("NFKD", plain), re.DOTALL)
    doubled = [a == b and a in "-,'" for a, b in zip(letters, [*letters[1:], ""], strict=False)]
    return "".join(_letter(own) + "{}" * twice for own, twice in zip(letters, doubled, strict=True))


def _letter(letter: str) -> str:
    base, marks = letter[0], letter[1:]
    if not (base in _SPELLINGS or " " <= base <= "~") or not _ACCENTS.keys() >= set(marks):
        return "".join(f"{{[}}U+{ord(sign):04X}]" for sign in unicodedata.normalize("NFC", letter))
    spelt = _SPELLINGS.get(base, base)
    for mark in marks:
        spelt = rf"\{_ACCENTS[mark]}{{{spelt}}}"
    return spelt


def cell(plain: str, width: str) -> str:
    """A long text wraps at `width`, also inside a long word."""
    if len(plain) <= _LONGEST_LINE:
        return text(plain)
    return rf"\parbox[t]{{{width}}}{{\raggedright {breakable(plain)}\strut}}"


def breakable(plain: str) -> str:
    pieces = re.findall(r"[^\s_=/]{1,8}[_=/]?\s*|.", unicodedata.normalize("NFC", plain), re.DOTALL)
    return r"\allowbreak{}".join(map(text, pieces))


def scientific(value: float) -> str:
    if math.isnan(value):
        return "--"
    if math.isinf(value):
        return r"$\infty$" if value > 0 else r"$-\infty$"
    if not value:
        return "0"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}".replace("-", "$-$")


def bold(latex: str, wanted: bool = True) -> str:
    return rf"\textbf{{{latex}}}" if wanted else latex


def tabular(columns: str, *blocks: Iterable[Sequence[str]]) -> str:
    """For booktabs. A rule parts the blocks of rows, of which the first is the head."""
    parts = ["".join(" & ".join(row) + " \\\\\n" for row in block) for block in blocks]
    body = "\\midrule\n".join(filter(None, parts))
    begin = f"\\begin{{tabular}}{{@{{}}{columns}@{{}}}}"
    return f"{begin}\n\\toprule\n{body}\\bottomrule\n\\end{{tabular}}\n"
