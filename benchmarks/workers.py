"""The figures of docs/minimize.md: what `workers` gains, and each solver's batches."""

import argparse
import time

import numpy as np

from bbobkit.solvers import make_solver, minimize
from bbobkit.solvers.registry import BUILT_IN

DIMENSION, WORKERS, SECONDS = 10, 4, 0.01
BOUNDS = [(-5, 5)] * DIMENSION


def rosenbrock(x: np.ndarray) -> float:
    return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())


def sleeping(x: np.ndarray) -> float:
    time.sleep(SECONDS)
    return rosenbrock(x)


def batches(budget: int) -> None:
    print("| Solver | Typical batch | Points that come alone | Best time with 4 workers |")
    for name in BUILT_IN:
        solver, sizes = make_solver(name, *np.transpose(BOUNDS), budget, seed=1), []
        while not solver.done:
            points = solver.ask()
            solver.tell(points, [rosenbrock(x) for x in points])
            sizes.append(len(points))
        # The size of the batch that the median point is in.
        typical = np.quantile(np.repeat(sizes, sizes), 0.5, method="lower")
        rounds = np.ceil(np.divide(sizes, WORKERS)).sum()
        print(f"| `{name}` | {typical} | {sizes.count(1) / budget:.0%} | {rounds / budget:.2f} |")


def times(names: list[str], budget: int) -> None:
    print(f"| Solver | Serial | `workers={WORKERS}` | Ratio |")
    for name in names:
        minimize(rosenbrock, BOUNDS, name, budget=budget, seed=1)  # compiles
        seconds = []
        for workers in (1, WORKERS):
            start = time.perf_counter()
            minimize(sleeping, BOUNDS, name, budget=budget, seed=1, workers=workers)
            seconds.append(time.perf_counter() - start)
        serial, parallel = seconds
        print(f"| `{name}` | {serial:.1f} s | {parallel:.1f} s | {parallel / serial:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=["r-shade", "relay", "shade-lm"])
    parser.add_argument("--budget", type=int, default=3000, help="%(default)s")
    arguments = parser.parse_args()
    times(arguments.solvers, arguments.budget)
    print()
    batches(arguments.budget)


if __name__ == "__main__":
    main()
