"""The files for a paper, through a real pdflatex."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from bbobkit.experiments import Problem, run
from bbobkit.postprocess import report
from bbobkit.postprocess.overview.paper.latex import text

LABEL = r"50% & a_b #1 $x$ \bf {é} Žluť"
SMALL = {"instances": "1-2", "budget": 10, "jobs": 1, "progress": False}

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")),
    reason="needs pdflatex with booktabs, and poppler's pdftotext",
)


def compiled(paper):
    """The text of the document, which must have nothing that sticks out."""
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "main"]
    done = subprocess.run(command, cwd=paper, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.findall("Overfull.*|Missing character.*", done.stdout)
    return words_in(Path(paper, "main.pdf"))


def words_in(pdf):
    return " ".join(subprocess.check_output(["pdftotext", "-raw", pdf, "-"], text=True).split())


def assert_words_are_inside_and_apart(pdf):
    page = subprocess.check_output(["pdftotext", "-bbox", pdf, "-"], text=True)
    width, height = map(float, re.search(r'width="(\S+)" height="(\S+)"', page).groups())
    assert width == pytest.approx(3.33 * 72)
    pattern = r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">(.*?)<'
    boxes = [(*map(float, box), word) for *box, word in re.findall(pattern, page)]
    for at, (left, top, right, bottom, word) in enumerate(boxes):
        assert min(left, top, width - right, height - bottom) >= 0, (pdf.name, word)
        for other in boxes[:at]:
            across, down = (
                min(right, other[2]) - max(left, other[0]),
                min(bottom, other[3]) - max(top, other[1]),
            )
            assert min(across, down) < 1, (pdf.name, word, other[4])


@pytest.mark.parametrize(
    ("plain", "latex"),
    [
        ("5% & #_", r"5\% \& \#\_"),
        (r"\x{$}", r"\textbackslash{}x\{\$\}"),
        ("[é]--ß", r"{[}\'{e}{]}-{}-\ss{}"),
        ("(µ,λ) 中", r"($\mu$,$\lambda$) {[}U+4E2D]"),
    ],
)
def test_text_stays_text(plain, latex):
    assert text(plain) == latex


@needs_latex
def test_a_users_suite_with_awkward_labels(folder):
    suite = [
        Problem(lambda x: x @ x, [(-1, 2)] * 2, name=r"[bowl] ~^ <|> \end{table}"),
        Problem(lambda x: 1e200 * abs(x).max(), [(-1, 2)] * 3, name="w" * 90, optimum=0),
    ]
    run("r-shade", suite=suite, label=LABEL, **SMALL)
    run(["random-search", "shade-lm"], suite=suite, label="*_" + "W" * 60 + " ąő中" * 20, **SMALL)
    report(pdf=True, progress=False)
    document = compiled("ppdata/paper")
    assert LABEL in document
    assert "Each run had one core of" in document
    figures = sorted(set(Path("ppdata/paper").glob("*.pdf")) - {Path("ppdata/paper/main.pdf")})
    assert [file.stem for file in figures] == ["convergence-1", "critical-difference", "ecdf"]
    for figure in figures:
        assert LABEL in words_in(figure)
        assert_words_are_inside_and_apart(figure)


@needs_latex
@pytest.mark.slow
@pytest.mark.parametrize("algorithms", [1, 2, 3])
def test_bbob_with_cocopps_figures_and_tables(folder, algorithms):
    for seed in range(algorithms):
        run("r-shade", functions="1,20", dimensions=5, seed=seed, label=f"{LABEL} {seed}", **SMALL)
    report(pdf=True, progress=False, jobs=1)
    document = compiled("ppdata/paper")
    assert "ERT in 5-D for each target" in document
    assert "with simulated restarts" in document


@needs_latex
@pytest.mark.slow
def test_thirty_algorithms_beside_the_archive(folder, write_coco):
    for index in range(30):
        runs = {
            i: [(1, 500.0), (10 * index + i + 1, 0.5), (500, 0.4 / (40 - index))] for i in (1, 2)
        }
        write_coco(folder / "all" / f"solver number {index}", [(f, 5) for f in range(1, 25)], runs)
    report("all", pdf=True, overview_only=True, progress=False)
    assert "237 algorithms of COCO’s archive" in compiled("ppdata/paper")
    for name in ("ecdf-5D", "critical-difference-5D", "convergence-5D-2"):
        assert_words_are_inside_and_apart(Path(f"ppdata/paper/{name}.pdf"))
