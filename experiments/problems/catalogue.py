"""The suites by name."""

import importlib
import importlib.util

from ...solvers.core.errors import InputError, choose
from .coco_suites import COCO_SUITES
from .function_suites import FunctionSuite
from .suite import Suite
from .testbeds.base import Bed

BEDS = {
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


def load_bed(name: str) -> Bed:
    """By its exact name. Only its runs need the package that it may require."""
    bed: Bed = importlib.import_module(f".testbeds.{BEDS[name]}", __package__).BED
    return bed


def find_suite(typed: str) -> Suite:
    supported = [*COCO_SUITES, *BEDS]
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
    return FunctionSuite.of(name, bed)
