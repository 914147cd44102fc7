"""The suites of problems: COCO's, and the papers' test beds."""

import importlib
import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...solvers.core.errors import InputError, choose
from ...solvers.core.options import Rule
from ..planning.parsing import parse_value
from .testbeds.base import Bed

# COCO's seeds, 10,000 times the instance, have to fit in 31 bits.
INSTANCES = range(1, 100_001)
_FIRST_15 = tuple(range(1, 16))
# The first of the ten instances that COCO adds to 1-5, by the year from which it does so.
_FRESH_TEN = {
    2010: 6,
    2012: 21,
    2013: 31,
    2015: 41,
    2016: 51,
    2017: 61,
    2018: 71,
    2021: 91,
    2023: 101,
}
_BBOB_YEARS = {2009: tuple(range(1, 6))} | {
    year: (*range(1, 6), *range(first, first + 10)) for year, first in _FRESH_TEN.items()
}

_BEDS = {
    "cec2005": "cec2005",
    "cec2013-lsgo": "cec2013_lsgo",
    "cec2014-expensive": "cec2014_expensive",
    "lm": "lm",
    "soco": "soco",
}
_OTHER_COCO_SUITES = {
    "bbob-biobj": "has two objectives",
    "bbob-biobj-ext": "has two objectives",
    "bbob-biobj-mixint": "has two objectives",
    "bbob-constrained": "has constraints",
    "bbob-mixint": "has integer variables",
    "bbob-noisy": "is noisy",
}


@dataclass(frozen=True)
class Suite:
    name: str
    # Function number -> the dimensions in which it exists.
    dimensions: Mapping[int, Sequence[int]]
    default_dimensions: Sequence[int]
    default_instances: Sequence[int]
    # COCO's sets of instances, by the year from which each holds.
    yearly_instances: Mapping[int, Sequence[int]] = field(default_factory=dict)

    @property
    def all_dimensions(self) -> list[int]:
        return sorted({d for dimensions in self.dimensions.values() for d in dimensions})

    def instances_of(self, year: int | str) -> Sequence[int]:
        years = self.yearly_instances
        if not years:
            raise InputError(f"only COCO's suites have yearly instances, and {self.name} is none")
        # A workshop's experiments start in the year before it.
        rule = Rule(f"year of {self.name}", int, minimum=min(years), maximum=date.today().year + 1)
        wanted = int(parse_value(rule, year))
        return years[max(first for first in years if first <= wanted)]


def _coco(
    name: str, sizes: Sequence[int], defaults: int, years: Mapping[int, Sequence[int]], year: int
) -> Suite:
    return Suite(name, dict.fromkeys(range(1, 25), sizes), sizes[:defaults], years[year], years)


COCO_SUITES = {
    suite.name: suite
    for suite in (
        _coco("bbob", (2, 3, 5, 10, 20, 40), 5, _BBOB_YEARS, 2021),
        _coco("bbob-largescale", (20, 40, 80, 160, 320, 640), 3, {2009: _FIRST_15}, 2009),
        _coco("bbob-boxed", (2, 3, 5, 10, 20, 40), 5, {2023: _BBOB_YEARS[2023]}, 2023),
    )
}


def load_bed(name: str) -> Bed:
    bed: Bed = importlib.import_module(f".testbeds.{_BEDS[name]}", __package__).BED
    return bed


def find_suite(typed: str) -> Suite:
    supported = [*COCO_SUITES, *_BEDS]
    try:
        name = choose("suite", typed, supported)
    except InputError:
        if why := _OTHER_COCO_SUITES.get(str(typed).strip().lower().replace("_", "-")):
            raise InputError(
                f"suite {typed!r} is not supported, because it {why}; "
                f"choose from {', '.join(supported)}"
            ) from None
        raise
    if name in COCO_SUITES:
        return COCO_SUITES[name]
    bed = load_bed(name)
    if bed.requires and not importlib.util.find_spec(bed.requires[0]):
        raise InputError(f"suite {name} needs the package {bed.requires[0]}: {bed.requires[1]}")
    smallest = sorted({min(dimensions) for dimensions in bed.dimensions.values()})
    return Suite(name, bed.dimensions, smallest, _FIRST_15)
