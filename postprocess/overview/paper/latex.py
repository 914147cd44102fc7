"""Spell text, numbers and tables in LaTeX. It is all ASCII, to suit any document's preamble."""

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
    "†": "dag",
    "ß": "ss",
    "\N{LATIN SMALL LETTER DOTLESS I}": "i",
} | dict(zip("øØłŁæÆœŒðÐþÞđĐ", "o O l L ae AE oe OE dh DH th TH dj DJ".split(), strict=True))  # noqa: SIM905
_SPELLINGS = (
    {sign: rf"\{sign}" for sign in "#$%&_{}"}
    # At the start of a table's row, LaTeX would read these as options of the line break before it.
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
# A cell with more letters than this wraps, and a word with more may break anywhere.
_LONGEST_LINE = 28


def text(plain: str) -> str:
    """Escape plain text for LaTeX. A character that pdflatex lacks becomes its code point."""
    letters = re.findall(".[\u0300-\u036f]*", unicodedata.normalize("NFKD", plain), re.DOTALL)
    # TeX would join two hyphens, commas or apostrophes into another sign.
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
    """Escape the text of a table's cell. A long one wraps at `width`, if need be inside a word."""
    if len(plain) <= _LONGEST_LINE:
        return text(plain)
    return rf"\parbox[t]{{{width}}}{{\raggedright {breakable(plain, 8)}\strut}}"


def breakable(plain: str, longest_word: int = _LONGEST_LINE) -> str:
    """Escape running text, and let LaTeX break longer words where it has no other choice."""

    def spelt(word: str) -> str:
        pieces = re.findall(r"[^_=/]{1,8}[_=/]?|.", word) if len(word) > longest_word else [word]
        return r"\penalty500{}".join(map(text, pieces))

    return " ".join(map(spelt, unicodedata.normalize("NFC", plain).split()))


def scientific(value: float) -> str:
    """Spell an error with three significant digits, as in `1.25e-3`."""
    return _numeral(f"{value:.2e}") if value else "0"


def significant(value: float, digits: int) -> str:
    """Spell a value with so many significant digits, as in `1234.50`."""
    return _numeral(re.sub(r"\.(?!\d)", "", f"{value:#.{digits}g}"))


def _numeral(printed: str) -> str:
    short = re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", printed)
    return text(short.replace("-", "−").replace("inf", "∞").replace("nan", "–"))


def bold(latex: str, wanted: bool = True) -> str:
    return rf"\textbf{{{latex}}}" if wanted else latex


def tabular(columns: str, *blocks: Iterable[Sequence[str]]) -> str:
    """Return a booktabs `tabular`, with a rule after its head and each further block of rows."""
    parts = ["".join(" & ".join(row) + " \\\\\n" for row in block) for block in blocks]
    body = "\\midrule\n".join(filter(None, parts))
    begin = f"\\begin{{tabular}}{{@{{}}{columns}@{{}}}}"
    return f"{begin}\n\\toprule\n{body}\\bottomrule\n\\end{{tabular}}\n"
