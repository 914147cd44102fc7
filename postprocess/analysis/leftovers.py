"""Find experiments so small that they would shrink everybody's common ground."""

import statistics

from ..model import Algorithm
from ..wording import count, listing, number


def find_leftovers(algorithms: list[Algorithm]) -> tuple[dict[str, list[int]], list[str]]:
    """By name, the dimensions in which an algorithm has less than half the runs that the others
    typically have; and a warning for each such algorithm."""
    runs = {a.name: {d: len(a.trials_in(d)) for d in a.dimensions} for a in algorithms}
    leftovers, warnings = {}, []
    for name, own in runs.items():
        small = {}
        for dimension, amount in own.items():
            others = [r[dimension] for r in runs.values() if r is not own and dimension in r]
            if others and amount < (typical := statistics.median(others)) / 2:
                small[dimension] = (
                    f"{count(amount, 'run')} in {dimension}-D against {number(typical)}"
                )
        if small:
            leftovers[name] = list(small)
            warnings.append(
                f"{name} was left out of the ranking in {listing(map(str, small))}-D: it has less "
                f"than half the runs that the others typically have ({'; '.join(small.values())}). "
                "To include it, name the data: `bbobkit report exdata` or "
                "`make postprocess DATA=exdata`."
            )
    return leftovers, warnings
