"""The tables of docs/solvers/relay.md: its ablation, and its rank on two other test beds."""

import argparse
import dataclasses
import statistics
from collections import defaultdict
from pathlib import Path

import numpy as np
from results import read_curves, score_cell
from scipy.stats import rankdata

from bbobkit.experiments import run
from bbobkit.experiments.api import require_success
from bbobkit.experiments.execution.run_progress import Progress
from bbobkit.experiments.execution.runner import execute
from bbobkit.experiments.planning.plan import plan_experiments
from bbobkit.postprocess import report
from bbobkit.solvers.core.registry import BUILT_IN
from bbobkit.solvers.relay import Relay

LIBRARIES = ["bipop-cma-es", "lq-cma-es", "nelder-mead", "l-bfgs-b", "slsqp", "de"]
TEST_BEDS = {
    "lm": {"budget": 10_000, "budget_is_total": True, "instances": "1-5"},
    "cec2014-expensive": {"budget": 50, "dimensions": "10,20,30", "instances": "1-11"},
}


def ablation(out: Path) -> None:
    variants = {"whole": {}} | {
        stage.replace("_", "-"): {stage: False} for stage in dataclasses.asdict(Relay.options)
    }
    protocol = {"dimensions": "2,5,10", "instances": "151-160", "budget": 1e4, "out": out}
    folders = [run("relay", options=o, name=name, **protocol)[0] for name, o in variants.items()]
    report(folders, out=out / "report", overview_only=True)
    curves = read_curves(out / "report" / "ecdf.csv")
    print("| Switched off |", *(f"Score, {d}-D | At 1e4·D |" for d in curves["whole"]))
    for name in variants:
        cells = (f"{score_cell(curve)} | {curve[1e4]:.1f} |" for curve in curves[name].values())
        print(f"| `{name}` |", *cells)


def test_beds(out: Path) -> None:
    solvers = [name for name in BUILT_IN if name not in LIBRARIES]
    for suite, protocol in TEST_BEDS.items():
        results = execute(plan_experiments(solvers, suite=suite, **protocol), out, Progress())
        require_success(results)
        errors = defaultdict(lambda: defaultdict(list))
        for result in results:
            for key, record in result.records.items():
                errors[key[:2]][result.plan.settings.solver].append(max(record.error, 1e-8))
        problems = sorted(errors)
        medians = [[statistics.median(errors[p][name]) for name in solvers] for p in problems]
        ranks = rankdata(medians, axis=1)
        print(f"\n{suite}: mean rank of the median error on {len(problems)} problems")
        for rank, name in sorted(zip(ranks.mean(axis=0), solvers, strict=True)):
            print(f"{rank:5.2f}  {name}")
        for (function, dimension), row in zip(problems, medians, strict=True):
            if (ours := row[solvers.index("relay")]) > 2 * min(row):
                best = f"{solvers[np.argmin(row)]} {min(row):.2g}"
                print(f"function {function} in {dimension}-D: relay {ours:.2g}, {best}")


def main() -> None:
    studies = {"ablation": ablation, "test-beds": test_beds}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--out", type=Path, default=Path("repdata/relay"), help="%(default)s")
    arguments = parser.parse_args()
    studies[arguments.study](arguments.out)


if __name__ == "__main__":
    main()
