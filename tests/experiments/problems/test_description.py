"""A description is all that the observer and the report need of another of COCO's suites."""

import cocoex
import pytest

from bbobkit.experiments.problems import catalogue
from bbobkit.experiments.problems.coco_suite import CocoSuite
from bbobkit.experiments.vocabulary.settings import RunKey
from bbobkit.experiments.vocabulary.suite_description import CocoLogs, Group
from bbobkit.postprocess import report

NOISY = CocoSuite(
    "bbob-noisy",
    dict.fromkeys(range(101, 131), (2, 3, 5)),
    logs=CocoLogs("bbob-noisy-benchmarkshortinfos.txt", "refalgs/best2009-bbob-noisy.tar.gz"),
    default_dimensions=[2],
    groups={"nzmod": Group("Moderate", range(101, 107)), "nzsev": Group("Severe", range(107, 122))},
)
CONSTRAINED = CocoSuite(
    "bbob-constrained",
    dict.fromkeys(range(1, 55), (2, 3, 5)),
    logs=CocoLogs("bbob-constrained-benchmarkshortinfos.txt", counts_constraints=True),
    default_dimensions=[2],
    groups={"separ": Group("Separable", range(1, 19)), "multi": Group("Many", range(43, 55))},
    target_exponents=(2, -6),
)


@pytest.fixture(autouse=True)
def entered(monkeypatch):
    monkeypatch.setattr(catalogue, "_COCO_SUITES", [*catalogue._COCO_SUITES, NOISY, CONSTRAINED])


def overview_rows(data, name):
    page = report(data, overview_only=True, progress=False).page
    return [line.split(",") for line in page.with_name(name).read_text().splitlines()[1:]]


def test_ids_from_101_with_their_groups_and_reference(folder):
    with NOISY.open(RunKey(107, 2, 1), "mine", folder) as problem:
        for step in range(20):
            problem.objective(problem.upper * step / 20)
    [run] = overview_rows("r", "runs.csv")
    assert (run[3], run[5]) == ("107", "20")
    assert "Sphere" in run[11]
    assert {row[2] for row in overview_rows("r", "ecdf.csv")} == {"all", "nzsev"}
    assert '"reference":[' in (folder / "ppdata/index.html").read_text()


def test_54_functions_41_targets_and_run_times_that_count_the_constraints(folder):
    suite = cocoex.Suite("bbob-constrained", "instances: 1", "function_indices: 54 dimensions: 2")
    problem = suite.get_problem(0, cocoex.Observer("bbob", "result_folder: mine"))
    for _ in range(30):
        problem.constraint(problem.initial_solution)
        problem(problem.initial_solution)
    problem.free()
    [run] = overview_rows("exdata/mine", "runs.csv")
    assert (run[3], run[5]) == ("54", "60")
    targets = [row[3] for row in overview_rows("exdata/mine", "ert.csv")]
    assert (len(targets), targets[-1]) == (41, "1e-06")
    assert {row[2] for row in overview_rows("exdata/mine", "ecdf.csv")} == {"all", "multi"}
    assert '"reference":null' in (folder / "ppdata/index.html").read_text()
