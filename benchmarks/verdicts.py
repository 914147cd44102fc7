"""How often the report calls two seeds of one solver different, and how often its interval holds.

Prints the table of docs/report-methods.md.
"""

import argparse
import statistics
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from bbobkit.experiments import run
from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.postprocess.analysis.findings import Findings
from bbobkit.postprocess.analysis.significance import LEVEL
from bbobkit.postprocess.analysis.study import analyse
from bbobkit.postprocess.inputs.algorithms import read_source
from bbobkit.postprocess.inputs.fixed_targets import with_fixed_targets
from bbobkit.postprocess.inputs.sources import find_sources
from bbobkit.postprocess.model import Algorithm

SOLVER, DIMENSION, SEEDS = "r-shade", 2, range(1, 61)
EVERY = range(1, 25)
# Functions, and the number of instances.
DESIGNS = [
    (EVERY, 15),
    (EVERY, 3),
    (EVERY, 1),
    ((1, 3, 21, 22), 15),
    ((1, 3, 21, 22), 2),
    ((21,), 15),
]
SUITE = with_fixed_targets(describe_suite("bbob"))


def compare(*algorithms: Algorithm) -> Findings:
    return analyse(list(algorithms), SUITE, {}).scopes[DIMENSION]


def row(seeds: list[Algorithm]) -> list[str]:
    pairs = [compare(*pair) for pair in combinations(seeds, 2)]
    triples = [compare(*seeds[i : i + 3]) for i in range(len(seeds) - 2)]
    standings = [compare(seed).ranking.standings[0] for seed in seeds]
    area = statistics.mean(standing.area for standing in standings)
    tests = [result.comparison.p_value for found in pairs for result in found.fixed_budgets]
    pairwise = [r.comparison.pairwise for found in triples for r in found.fixed_budgets]
    outcomes = [
        [any(len(names) == 1 for names in found.ranking.leaders) for found in pairs],
        [p < LEVEL for p in tests if p is not None],
        [bool((table < LEVEL).any()) for table in pairwise if table is not None],
        [s.interval[0] <= area <= s.interval[1] for s in standings if s.interval],
    ]
    return [f"{100 * statistics.mean(values):.1f}" if values else "" for values in outcomes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("repdata/verdicts"), help="%(default)s")
    out = parser.parse_args().out
    folders = [run(SOLVER, dimensions=DIMENSION, seed=s, out=out, progress=False)[0] for s in SEEDS]
    seeds = [read_source(source)[0][0] for source in find_sources(list(map(str, folders)))[0]]
    print("| Functions × instances | Sole leader | Sign test | Pairwise tests | Interval holds |")
    for functions, instances in DESIGNS:
        parts = [
            replace(a, trials={p: t[:instances] for p, t in a.trials.items() if p[0] in functions})
            for a in seeds
        ]
        print(f"| {len(functions)} × {instances} |", " | ".join(row(parts)), "|", flush=True)


if __name__ == "__main__":
    main()
