"""COCO's suites as the model describes them. Names and reference come from cocopp's data files."""

import re
import tarfile
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from ..model import Floats, Group, Problem, Suite


def targets_from(exponent: float) -> Floats:
    """Five to a decade, down to 1e-8."""
    return np.power(10.0, np.arange(round(5 * exponent), -41, -1) / 5)


def table_targets(targets: Floats) -> list[int]:
    """The places of those in cocopp's tables, of the final one, and of the decades above 100."""
    exponents = [*range(12, 2, -1), 1, 0, -1, -2, -3, -5, -7, -8]
    return [place for exponent in exponents if (place := len(targets) - 41 - 5 * exponent) >= 0]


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
    return Suite(name, names, GROUPS, TARGETS, table_targets(TARGETS), _RESOLUTION, reference)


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
