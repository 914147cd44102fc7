"""Any suite as the model describes it."""

from dataclasses import replace

from ...experiments.problems.catalogue import BEDS, load_bed
from ...experiments.problems.coco_suites import COCO_SUITES
from ..model import Algorithm, Suite
from .bbob import coco_suite, conventional_suite
from .stored.own_suite import own_suite


def in_order(algorithms: list[Algorithm]) -> list[str]:
    """Their suites: COCO's, the test beds, then users' own with the latest first."""
    latest = sorted(algorithms, key=lambda a: a.provenance.last_asked if a.provenance else "")[::-1]
    present = [algorithm.suite for algorithm in latest]
    return [suite for suite in dict.fromkeys([*COCO_SUITES, *BEDS, *present]) if suite in present]


def describe_suite(algorithms: list[Algorithm], notes: list[str]) -> tuple[Suite, list[Algorithm]]:
    """The suite that they share, and the algorithms with their errors on its scale."""
    name = algorithms[0].suite
    if name in COCO_SUITES:
        return coco_suite(name), algorithms
    if name in BEDS:
        bed = load_bed(name)
        names = {function: bed.names.get(function, "") for function in bed.dimensions}
        is_whole = all(len(dimensions) == 1 for dimensions in bed.dimensions.values())
        suite = conventional_suite(name, names, bed.easiest_exponent)
        return replace(suite, is_whole=is_whole), algorithms
    return own_suite(algorithms, notes)
