"""How often the report calls two seeds of one solver different, and how often its interval holds.

Prints the table of docs/report-methods.md.
"""

import argparse
import random
import statistics
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from bbobkit.experiments import run
from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.postprocess.analysis.significance import LEVEL
from bbobkit.postprocess.analysis.study import Study, analyse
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


def study(*algorithms: Algorithm) -> Study:
    return analyse(list(algorithms), SUITE, {})


def names_one(found: Study) -> bool:
    text = " ".join(part for answer in found.openings[DIMENSION] for part in answer.paragraphs)
    return SOLVER in text


def row(seeds: list[Algorithm]) -> list[str]:
    pairs = [study(*pair) for pair in combinations(seeds, 2)]
    draw = random.Random(1).sample
    fours, twelves = ([study(*draw(seeds, n)) for _ in range(2400 // n)] for n in (4, 12))
    standings = [study(seed).scopes[DIMENSION].ranking.standings[0] for seed in seeds]
    area = statistics.mean(standing.area for standing in standings)
    tests = [r.comparison.p_value for s in pairs for r in s.scopes[DIMENSION].fixed_budgets]
    pairwise = [r.comparison.pairwise for s in fours for r in s.scopes[DIMENSION].fixed_budgets]
    outcomes = [
        *(list(map(names_one, studies)) for studies in (pairs, fours, twelves)),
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
    print("| Functions × instances | Of 2 | Of 4 | Of 12 | Sign test | Friedman | Interval |")
    for functions, instances in DESIGNS:
        parts = [
            replace(a, trials={p: t[:instances] for p, t in a.trials.items() if p[0] in functions})
            for a in seeds
        ]
        print(f"| {len(functions)} × {instances} |", " | ".join(row(parts)), "|", flush=True)


if __name__ == "__main__":
    main()
