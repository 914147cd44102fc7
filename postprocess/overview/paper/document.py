"""Write `paper/`: each figure and table in a file of its own, and main.tex, which includes them."""

from collections.abc import Callable, Iterator
from importlib.resources import files
from pathlib import Path

from ...analysis.findings import Findings
from ...analysis.opening.answers import Answer
from ...analysis.study import Study
from ...wording import number, ranges, within
from ..places import Places, ScopePlaces, archive_verdict, headline_places
from ..published import archived
from . import figures, tables
from .canvas import saved_as
from .latex import breakable, text
from .official_parts import official_parts

FOLDER = "paper"


def write_paper(
    study: Study, places: Places, report: Path, show: Callable[[int, int], None]
) -> None:
    """After cocopp's files are in `report`. `show` is told how many parts of how many are done."""
    folder = report / FOLDER
    folder.mkdir()
    indexes = {algorithm.name: index for index, algorithm in enumerate(study.algorithms)}
    parts = [rf"\section*{{Results on {text(study.suite.name)}}}"]
    if study.suite.scales:
        parts.append(
            "Each problem has its own targets, from its typical first values down to where the "
            "best solver ends. Where no optimum is declared, an error is the distance from the "
            "best value found."
        )
    if timing := tables.timing(study):
        parts.append(_table(folder, "timing", timing))
    for done, (scope, findings) in enumerate(study.scopes.items()):
        show(done, len(study.scopes))
        if findings.common.functions:
            parts += _scope(findings, study.openings[scope], places.get(scope, {}), indexes, folder)
    parts += official_parts(report)
    preamble = files("bbobkit.postprocess.overview").joinpath("templates", "preamble.tex")
    body = "\n".join([r"\begin{document}", *parts, r"\end{document}", ""])
    (folder / "main.tex").write_text(preamble.read_text("ascii") + body, encoding="ascii")
    show(len(study.scopes), len(study.scopes))


def _scope(
    findings: Findings,
    opening: list[Answer],
    places: ScopePlaces,
    indexes: figures.Styles,
    folder: Path,
) -> Iterator[str]:
    common = findings.common
    where, suffix = within(common.scope), f"-{common.scope}D" if common.scope else ""
    yield rf"\subsection*{{{common.scope}-D}}" if common.scope else ""
    paragraphs = [paragraph for answer in opening for paragraph in answer.paragraphs]
    yield breakable(" ".join([*paragraphs, archive_verdict(findings, places)]))
    ranking = tables.ranking(findings, headline_places(findings, places))
    yield _table(folder, f"ranking{suffix}", ranking)

    whole = common.functions == list(common.suite.function_names)
    band = archived(common.suite.name, common.scope).get("all") if whole else None
    with saved_as(file := folder / f"ecdf{suffix}.pdf") as figure:
        figures.draw_ecdf(figure, findings, indexes, band)
    functions = ranges(common.functions, "f")
    amount = "the" if common.suite.scales else len(common.suite.shared_targets)
    caption = f"Share of {amount} targets reached{where} on {functions}."
    if band:
        caption += (
            f" Behind them lie {len(band.names)} algorithms of COCO’s archive (2009–2023 without "
            "2018), on other instances and with simulated restarts."
        )
    yield _figure(file, caption)

    result = findings.fixed_budgets[-1]
    if result.comparison and result.comparison.pairwise is not None:
        with saved_as(file := folder / f"critical-difference{suffix}.pdf") as figure:
            figures.draw_critical_differences(
                figure, list(common.titles.values()), result.comparison
            )
        yield _figure(
            file,
            f"Ranks by mean error{where} after {number(result.budget)}·D evaluations. A bar joins "
            "algorithms that do not differ at 5%, with Holm’s correction.",
        )

    problems, step = list(common.instances), figures.MOST_PANELS
    for part, first in enumerate(range(0, len(problems), step), start=1):
        with saved_as(file := folder / f"convergence{suffix}-{part}.pdf") as figure:
            figures.draw_convergence(figure, common, problems[first : first + step], indexes)
        caption = f"The median error over all runs{where}. A dotted line is a floor: it stands "
        caption += f"for errors of {common.suite.floor or 0:g} or less."
        scales = common.suite.scales
        if refuted := [f for f, scale in scales.items() if scale.is_refuted]:
            caption += f" On {ranges(refuted, 'f')}, it is the distance from the best value found."
        yield _figure(file, caption)
    for part, table in enumerate(tables.errors(findings), start=1):
        yield _table(folder, f"errors{suffix}-{part}", table)


def _figure(file: Path, caption: str) -> str:
    return rf"\columnfigure{{{file.name}}}{{{text(caption)}}}"


def _table(folder: Path, name: str, table: tables.LatexTable) -> str:
    (folder / f"{name}.tex").write_text(table.latex, encoding="ascii")
    return rf"\widetable{{\input{{{name}.tex}}}}{{{text(table.caption)}}}"
