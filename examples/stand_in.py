"""Stands in for the program that over_pipes.py starts: a (1+1) evolution strategy."""

import random
import sys


def read_numbers():
    # The input ends if bbobkit is killed.
    line = sys.stdin.readline() or sys.exit()
    return [float(word) for word in line.split()]


def evaluate(x):
    print(" ".join(f"{number:.17g}" for number in x), flush=True)
    return read_numbers()[0]


def search(seed, budget):
    rng = random.Random(seed)
    box = list(zip(read_numbers(), read_numbers(), strict=True))
    x, step = [rng.uniform(low, high) for low, high in box], 0.2
    value = evaluate(x)
    for _ in range(budget - 1):
        trial = [
            min(max(rng.gauss(centre, step * (high - low)), low), high)
            for centre, (low, high) in zip(x, box, strict=True)
        ]
        if (trial_value := evaluate(trial)) < value:
            x, value, step = trial, trial_value, min(1.0, step * 1.5)
        elif (step := step / 1.5**0.25) < 1e-12:
            return


if __name__ == "__main__":
    search(*map(int, sys.argv[1:]))
