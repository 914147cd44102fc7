"""Finding trial experiments, so small that a comparison with them would use few runs."""

import statistics

from ..model import Algorithm, Scope, ScoredSuite
from ..wording import count, number, within


def find_leftovers(
    algorithms: list[Algorithm], suite: ScoredSuite
) -> tuple[dict[str, list[Scope]], list[str]]:
    """Find where an algorithm has less than half the runs that the others typically have.

    Return those scopes by the algorithm's name, and a warning for each such algorithm.
    """
    runs = {a.name: {s: len(a.trials_in(s)) for s in suite.scopes(a)} for a in algorithms}
    leftovers, warnings = {}, []
    for name, own in runs.items():
        small = {}
        for scope, amount in own.items():
            others = [r[scope] for r in runs.values() if r is not own and scope in r]
            if others and amount < (typical := statistics.median(others)) / 2:
                small[scope] = f"{count(amount, 'run')}{within(scope)} against {number(typical)}"
        if small:
            leftovers[name] = list(small)
            warnings.append(
                f"{name} was left out of the ranking{within(*small)}: it has less "
                f"than half the runs that the others typically have ({'; '.join(small.values())}). "
                "To include it, name the data: `bbobkit report exdata` or "
                "`make postprocess DATA=exdata`."
            )
    return leftovers, warnings
