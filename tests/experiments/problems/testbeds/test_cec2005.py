import numpy as np
import pytest

import bbobkit.experiments.api as api
from bbobkit.experiments.problems.testbeds.cec2005 import BED
from bbobkit.experiments.vocabulary.records import RECORD_FILE, RunRecord

cec2005 = pytest.importorskip("optproblems.cec2005", reason="needs the extra 'papers'")


@pytest.mark.parametrize("function", BED.dimensions)
def test_the_optimum_is_reached_inside_the_box(function):
    problem = BED.build(function, 10, 1)
    best = np.array(getattr(cec2005, f"F{function}")(10).get_optimal_solutions()[0].phenome)
    assert np.all((problem.lower <= best) & (best <= problem.upper))
    assert problem.objective(best) == pytest.approx(problem.optimum, abs=1e-9)
    assert problem.objective(problem.lower) > problem.optimum + 1


def test_a_run_on_a_noisy_function_can_be_repeated(tmp_path):
    def error(out):
        problem = {"suite": "cec2005", "functions": "4", "dimensions": "2", "instances": "1"}
        api.run("random-search", **problem, budget=10, out=out, jobs=1, progress=False)
        (file,) = out.rglob(RECORD_FILE)
        return RunRecord.from_json(file.read_bytes()).error

    assert error(tmp_path / "first") == error(tmp_path / "second") > 0
