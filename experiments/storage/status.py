"""How far the experiments in a folder have come."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...solvers.core.errors import InputError
from ..vocabulary.files import PathLike
from ..vocabulary.quoting import shell_line
from .store import Experiment, experiment_folders, is_experiment


@dataclass(frozen=True)
class Status:
    """The progress of one experiment, as `bbobkit status` prints it."""

    name: str
    # The numbers of done, failed, damaged and missing runs.
    counts: tuple[int, int, int, int]
    # A line per failed run or damaged file.
    problems: Sequence[str]
    # The commands that have runs left to do.
    commands: Sequence[str] = ()


def status_of(folder: PathLike) -> list[Status]:
    """Verify one experiment, or each one in a folder, and return their progress."""
    place = Path(folder).expanduser()
    paths = [place] if is_experiment(place) else experiment_folders(place)
    if not paths:
        raise InputError(f"there is no experiment in {folder}: `bbobkit run shade-lm` makes one")
    return [_status(path) for path in paths]


def _status(path: Path) -> Status:
    try:
        experiment = Experiment.open(path)
    except InputError as error:
        return Status(path.name, (0, 0, 0, 0), [str(error)])
    survey = experiment.survey()
    counts = len(survey.records), len(survey.failed), len(survey.damaged), len(survey.missing)
    problems = [*survey.damaged.values(), *(f"failed: {file}" for file in survey.failed.values())]
    out = str(path.resolve().parent if path.name != experiment.name else path.parent)
    commands = {
        f"{entry.command} {shell_line(['--out', out])}": None
        for entry in experiment.manifest.invocations
        if not all(map(survey.records.__contains__, entry.run_keys()))
    }
    return Status(experiment.name, counts, problems, list(commands))
