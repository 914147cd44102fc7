"""COCO's suites as the model describes them. Names and reference come from cocopp's data files."""

import re
import tarfile
from dataclasses import replace
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from ..model import Floats, Group, Problem, Suite

FINAL_TARGET = 1e-8


def targets_from(exponent: int) -> Floats:
    """Return COCO's targets from a power of ten: five to a decade, down to 1e-8."""
    return np.power(10.0, np.arange(5 * exponent, -41, -1) / 5)


def conventional_suite(name: str, names: dict[int, str], easiest_exponent: int) -> Suite:
    """Return a suite with COCO's targets. Tables offer those of cocopp's, the final one, and the
    decades above 100."""
    targets = targets_from(easiest_exponent)
    exponents = [*range(12, 2, -1), 1, 0, -1, -2, -3, -5, -7, -8]
    places = [5 * (easiest_exponent - own) for own in exponents if own <= easiest_exponent]
    groups = {"all": Group("All functions", list(names))}
    return Suite(
        name,
        names,
        groups,
        dict.fromkeys(names, targets),
        dict.fromkeys(names, places),
        FINAL_TARGET,
    )


TARGETS = targets_from(2)
GROUPS = {
    "all": Group("All functions", range(1, 25)),
    "separ": Group("Separable", range(1, 6)),
    "lcond": Group("Low or moderate conditioning", range(6, 10)),
    "hcond": Group("High conditioning", range(10, 15)),
    "multi": Group("Multimodal, global structure", range(15, 20)),
    "mult2": Group("Multimodal, weak structure", range(20, 25)),
}
# cocopp takes this off an error before it rounds it up to a target.
_RESOLUTION = 1e-12


def coco_suite(name: str) -> Suite:
    cocopp = Path(str(distribution("cocopp").locate_file("cocopp")))
    stem = "bbob-largescale" if name == "bbob-largescale" else "bbob"
    lines = (cocopp / f"{stem}-benchmarkshortinfos.txt").read_text("utf-8").splitlines()
    names = {int(number): text for number, text in (line.split(" ", 1) for line in lines if line)}
    reference = _best_ert(cocopp / "refalgs" / "best2009-bbob.tar.gz") if name == "bbob" else {}
    suite = conventional_suite(name, names, 2)
    return replace(suite, groups=GROUPS, resolution=_RESOLUTION, reference_ert=reference)


def _best_ert(packed: Path) -> dict[Problem, Floats]:
    """An artificial best algorithm has a line for each target: its ERT, then the target."""
    table = {}
    with tarfile.open(packed) as archive:
        for member in archive:
            found = re.search(r"_f(\d+)_d(\d+)\.dat$", member.name)
            if found and (stream := archive.extractfile(member)):
                ert, errors = np.loadtxt(stream, usecols=(0, 1), comments="%", unpack=True)
                # The file has the targets rounded.
                first = np.searchsorted(-errors, -TARGETS * (1 + 1e-9))
                table[Problem(int(found[1]), int(found[2]))] = np.append(ert, np.inf)[first]
    return table
