"""Mend what cocopp wrote: it links to every figure of a whole suite, drawn or not."""

import json
import os
import re
from pathlib import Path

from .labels import MAX_LENGTH

_IMAGE = re.compile(r'(?:<a href="[^"]*">)?<IMG SRC="([^"]*)"[^>]*>(?:</a>)?', re.IGNORECASE)
_LINK = re.compile(r'<a href="([^"#:]+)(#[^"]*)?">(.*?)</a>(<br>)?', re.IGNORECASE)
_EMPTY_SECTION = re.compile(r"<p><b>[^<]*</b></p><div></div>\n")
_NO_DATA = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 460 345"><text x="230" y="172" '
    'text-anchor="middle" font-family="sans-serif" font-size="24" fill="#777">no data</text></svg>'
)


def repair_pages(folder: Path, dimensions: list[int]) -> None:
    figures = set(folder.rglob("*.svg"))
    _repair_browser(folder, dimensions)
    for page in folder.rglob("*.html"):
        _repair_page(page, folder, figures)


def _repair_page(page: Path, folder: Path, figures: set[Path]) -> None:
    def image(match: re.Match[str]) -> str:
        return match[0] if page.parent / match[1] in figures else ""

    def link(match: re.Match[str]) -> str:
        path, anchor, text, line_break = match.groups(default="")
        target = Path(os.path.normpath(page.parent / path))
        if not target.is_file():
            return ""
        if anchor and f'NAME="{anchor[1:]}"' not in target.read_text(encoding="latin-1"):
            anchor = ""
        return f'<a href="{path}{anchor}">{text}</a>{line_break}'

    html = page.read_text(encoding="latin-1")
    html = _LINK.sub(link, _EMPTY_SECTION.sub("", _IMAGE.sub(image, html)))
    script = Path(os.path.relpath(folder / "sorttable.js", page.parent)).as_posix()
    page.write_text(html.replace('SRC="sorttable.js"', f'SRC="{script}"'), encoding="latin-1")


def _repair_browser(folder: Path, dimensions: list[int]) -> None:
    """Limit the page with arrow-key navigation, a grid of functions by dimensions, to the data."""
    file = folder / "pprldflex-config.js"
    functions = json.loads(file.read_text().partition("=")[2])["functions"]
    kept = []
    for function in functions:
        pattern = function["filename"]
        row = [folder / re.sub("<.*>", f"{dimension:02}", pattern) for dimension in dimensions]
        if any(figure.exists() for figure in row):
            kept.append(function)
            for figure in row:
                if not figure.exists():
                    figure.write_text(_NO_DATA)
    file.write_text(f"const config = {json.dumps({'dimensions': dimensions, 'functions': kept})}\n")
    if not kept:  # cocopp draws none of these figures for a single algorithm.
        for part in folder.glob("pprldflex*"):
            part.unlink()


def repair_latex(folder: Path) -> None:
    """The legends beside the ECDFs keep seven letters of each name; let them keep all."""
    for file in folder.rglob("pprldmany*.tex"):
        text = file.read_text()
        file.write_text(text.replace(r"{\nperfprof}{7}", rf"{{\nperfprof}}{{{MAX_LENGTH}}}"))
