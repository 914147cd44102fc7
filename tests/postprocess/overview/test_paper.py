"""The files for a paper, through a real pdflatex."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from bbobkit.experiments import Problem, run
from bbobkit.postprocess import report
from bbobkit.postprocess.model import Algorithm
from bbobkit.postprocess.overview.paper.latex import scientific, significant, text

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
    assert not re.findall("Overfull.*|Missing character.*|LaTeX Warning.*", done.stdout)
    return words_in(Path(paper, "main.pdf"))


def words_in(pdf):
    return " ".join(subprocess.check_output(["pdftotext", "-raw", pdf, "-"], text=True).split())


def write_paper(data=None, **options):
    report(data, pdf=True, overview_only=True, progress=False, **options)
    return Path("ppdata/paper")


def rows_in(*tables):
    """The cells of each row, by the first of them."""
    lines = [line for table in tables for line in table.read_text().splitlines() if " & " in line]
    rows = [line.removesuffix(r" \\").split(" & ") for line in lines]
    return {first: rest for first, *rest in rows}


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


def test_numbers_are_spelt_for_print():
    errors = [scientific(x) for x in (0, 1, -0.00125, 1e100, float("inf"), float("nan"))]
    assert errors == ["0", "1.00e0", "$-$1.25e$-$3", "1.00e100", r"$\infty$", "--"]
    values = [significant(x, 6) for x in (-7, 123456.7, 1e-10)]
    assert values == ["$-$7.00000", "123457", "1.00000e$-$10"]


@needs_latex
def test_the_reviewers_table_without_cocopp(folder, write_coco):
    # Five runs that all end below five others give p = 2/252, with one pair swapped 4/252, and
    # with two 8/252. Holm's correction multiplies these by 4, 3 and 2, so the last is a tie.
    ends = {"rival": [[11, 12, 13, 14, 15]] * 4}
    ends["mine"] = [[1, 2, 3, 4, 5], [1, 2, 3, 4, 11.5], [13.5, 22, 23, 24, 25], [1, 2, 3, 24, 25]]
    for name, by_function in ends.items():
        for function, errors in enumerate(by_function, start=1):
            runs = {i: [(1, 500.0), (50, e), (100, e)] for i, e in enumerate(errors, start=1)}
            write_coco(folder / "in" / name, [(function, 2)], runs)
    paper = write_paper("in", against="rival")
    rows = list(rows_in(paper / "pairwise-2D-1.tex").values())
    assert rows[0] == ["rival", "mine"]
    assert rows[1] == [r"1.30e1 $\pm$ 1.58e0", r"3.00e0 $\pm$ 1.58e0 ($-$)"]
    assert [row[1][-3] for row in rows[1:5]] == ["-", "-", "+", "="]
    assert rows[5:] == [["", "1/1/2"], ["", "0/2/2"]]
    document = compiled(paper)
    assert "rival is better than (+)" in document
    assert "rank-sum test at the 5% level, on 5 runs of each" in document
    assert "after 50·D evaluations" in document.replace(" · ", "·")
    assert "Which should I use?" in document
    source = (paper / "main.tex").read_text()
    assert "cocopp" not in source
    included = re.findall(r"\\(?:input|columnfigure)\{([^#}]+)\}", source)
    assert set(included) == {file.name for file in paper.iterdir() if file.stem != "main"}


@needs_latex
def test_of_64_algorithms_the_details_show_the_best_and_the_chosen_one(folder, write_coco):
    for index in range(64):
        # The last by name is the best.
        runs = {i: [(1, 500.0), (100 - index, 1.0), (200, 0.99 - index / 100)] for i in (1, 2)}
        write_coco(folder / "in" / f"s{index:02}", [(1, 2), (2, 2)], runs)
    paper = write_paper("in", against="s05")
    best = [f"s{index:02}" for index in range(63, -1, -1)]
    ranking = rows_in(paper / "ranking-2D.tex", paper / "ranking-2D-2.tex")
    assert [ranking[str(rank)][0] for rank in range(1, 65)] == best
    for kind in ("errors", "pairwise"):
        means = {}
        for rows in map(rows_in, paper.glob(f"{kind}-2D-*.tex")):
            for name, cell in zip(rows["Function"], rows["f1 Sphere"], strict=True):
                means[name] = float(re.search(r"[\d.]+e-\d", cell.replace("$", ""))[0])
        expected = {name: 0.99 - int(name[1:]) / 100 for name in [*best[:20], "s05"]}
        assert means == pytest.approx(expected)
    for name, shown in (("ecdf-2D", 7), ("convergence-2D-1", 7), ("critical-difference-2D", 20)):
        assert set(re.findall(r"s\d\d", words_in(paper / f"{name}.pdf"))) == {*best[:shown], "s05"}
    assert "s05 (21.00)" in words_in(paper / "critical-difference-2D.pdf")
    document = compiled(paper)
    assert "only these are shown: the 7 with the best scores and s05." in document
    assert "only these are shown: the 20 with the best scores and s05." in document


@needs_latex
def test_an_algorithm_without_a_finite_value_has_only_its_legend(folder, write_coco):
    write_coco(folder / "lost", runs={1: [(1, float("inf")), (20, float("inf"))]})
    paper = write_paper("lost")
    assert rows_in(paper / "errors-2D-1.tex")["f1 Sphere"] == [r"$\infty$ $\pm$ --"]
    assert "lost" in words_in(paper / "convergence-2D-1.pdf")


@pytest.fixture(scope="module")
def steps(tmp_path_factory):
    """A sweep of two settings, whose values differ only in the eleventh digit."""

    def walk(f, lower, upper, budget, rng, *, step=1):
        for done in range(budget):
            f([step if done else 9, 0])

    suite = [Problem(lambda x: -1234.5 + 3e-7 * x[0], [(0, 9)] * 2, name="shelf")]
    out = tmp_path_factory.mktemp("steps")
    return run(walk, suite=suite, options={"step": [1, 2]}, out=out, **SMALL)


@needs_latex
def test_without_an_optimum_the_tables_show_values_that_differ(folder, steps):
    paper = write_paper(steps)
    for name in ("errors-1.tex", "pairwise-1.tex"):
        cells = " ".join(rows_in(paper / name)["shelf"])
        values = re.findall(r"\$-\$([\d.]+)\}? \$\\pm\$ 0", cells)
        assert values == ["1234.49999970", "1234.49999940"]
    source, panels = (paper / "main.tex").read_text(), words_in(paper / "convergence-1.pdf")
    assert "Mean objective value" in source
    assert "shelf" in panels
    assert not re.findall(r"optimum|\bf1\b|[Mm]e(?:di)?an error", source + panels)


def test_sweeps_get_a_table_and_wall_time_a_mark(folder, steps, monkeypatch):
    effort = Algorithm.effort

    def known_effort(algorithm, scope):
        cpu_seconds = 2 if algorithm.title == "step=1" else None
        times = {"evaluations": 10**6, "seconds": 3, "cpu_seconds": cpu_seconds}
        return replace(effort(algorithm, scope), **times)

    monkeypatch.setattr(Algorithm, "effort", known_effort)
    paper = write_paper(steps)
    timing = rows_in(paper / "timing.tex")
    assert (timing["step=1"], timing["step=2"]) == (["2.0"], [r"3.0\dag{}"])
    assert r"\dag{} Wall time" in (paper / "main.tex").read_text()
    areas = {
        s.label: 100 * s.area for s in report(steps, overview_only=True, progress=False).ranking
    }
    own, other = areas["step=2"], areas["step=1"]
    assert own < other
    last_row = rows_in(paper / "sweep-1.tex")["step"]
    assert last_row == ["2", "1", f"{own:.2f}", f"${(own - other) / 2:+z.2f}$"]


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
    assert "237 algorithms of COCO’s archive" in compiled(write_paper("all"))
    for name in ("ecdf-5D", "critical-difference-5D", "convergence-5D-2"):
        assert_words_are_inside_and_apart(Path(f"ppdata/paper/{name}.pdf"))
