"""Reading and verifying stored experiments."""

import contextlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ...solvers.core.errors import InputError
from ..problems.catalogue import describe_suite
from ..vocabulary.files import PathLike, read_file
from ..vocabulary.records import FAILURES_FOLDER, RECORD_FILE, RunRecord, checksum
from ..vocabulary.settings import RunKey, Settings
from ..vocabulary.suite_description import SuiteDescription
from .manifest import MANIFEST_FILE, Manifest

_MALFORMED = (ValueError, KeyError, TypeError, AttributeError)


class DamagedRunError(Exception):
    """A file of a stored run is missing or fails its checksum. The message names it."""


@dataclass(frozen=True)
class Survey:
    """Some runs of an experiment, sorted into done, damaged, failed and missing ones."""

    records: dict[RunKey, RunRecord] = field(default_factory=dict)
    # For each damaged run, a message that names the file.
    damaged: dict[RunKey, str] = field(default_factory=dict)
    # For each failed run, the file that holds its traceback.
    failed: dict[RunKey, Path] = field(default_factory=dict)
    missing: list[RunKey] = field(default_factory=list)


@dataclass(frozen=True)
class Experiment:
    """A folder of runs that share their settings."""

    path: Path
    manifest: Manifest

    @classmethod
    def open(cls, path: PathLike) -> Self:
        file = Path(path, MANIFEST_FILE)
        try:
            return cls(Path(path), Manifest.from_json(file.read_bytes(), _name_of(path)))
        except OSError as error:
            raise InputError(f"cannot read {file}: {error.strerror}") from None
        except _MALFORMED as error:
            raise InputError(f"cannot read the manifest {file}: {error}") from None

    def __fspath__(self) -> str:
        return str(self.path)

    @property
    def name(self) -> str:
        return _name_of(self.path)

    @property
    def settings(self) -> Settings:
        return self.manifest.settings

    @property
    def suite(self) -> SuiteDescription:
        return describe_suite(self.settings.suite, self.manifest.problems)

    def planned(self) -> set[RunKey]:
        """Return every run that any command has asked for."""
        return set().union(*(entry.run_keys() for entry in self.manifest.invocations))

    def run_folder(self, key: RunKey) -> Path:
        return self.path / str(key)

    def failure_file(self, key: RunKey) -> Path:
        return self.path / FAILURES_FOLDER / f"{key}.txt"

    def survey(self, keys: Iterable[RunKey] | None = None) -> Survey:
        """Verify the given runs, or all that are planned or stored. Safe during a run."""
        stored, failed = _names_in(self.path), _names_in(self.path / FAILURES_FOLDER)
        if keys is None:
            keys = sorted(self.planned().union(filter(None, map(RunKey.from_name, stored))))
        survey = Survey()
        for key in keys:
            if str(key) in stored:
                try:
                    survey.records[key] = self.verified_record(key)
                except DamagedRunError as error:
                    survey.damaged[key] = str(error)
            elif f"{key}.txt" in failed:
                survey.failed[key] = self.failure_file(key)
            else:
                survey.missing.append(key)
        return survey

    def verified_record(self, key: RunKey) -> RunRecord:
        """Return a run's record after checking its files, or raise `DamagedRunError`."""
        # Strings and raw reads, not pathlib: a restart verifies 100,000 files in a few seconds.
        folder = f"{self.path}{os.sep}{key}{os.sep}"
        file = folder + RECORD_FILE
        try:
            record = RunRecord.from_json(read_file(file))
            if record.key != key:
                raise ValueError(f"it belongs to the run {record.key}")
            for name, expected in record.checksums.items():
                file = folder + name
                if checksum(read_file(file)) != expected:
                    raise ValueError("its checksum differs")
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            raise DamagedRunError(f"{file} is missing") from None
        except _MALFORMED as error:
            raise DamagedRunError(f"{file} is damaged: {error}") from None
        return record


def is_experiment(path: PathLike) -> bool:
    return Path(path, MANIFEST_FILE).is_file()


def experiment_folders(folder: PathLike) -> list[Path]:
    """Return the folders of the experiments directly in `folder`, sorted by name."""
    paths = (Path(folder, name) for name in sorted(_names_in(folder)))
    return [path for path in paths if is_experiment(path)]


def readable_experiments(folder: PathLike) -> list[Experiment]:
    """Return the experiments in a folder, less those whose manifest is damaged or too new."""
    experiments = []
    for path in experiment_folders(folder):
        with contextlib.suppress(InputError):
            experiments.append(Experiment.open(path))
    return experiments


def _name_of(path: PathLike) -> str:
    return Path(os.path.abspath(path)).name


def _names_in(folder: PathLike) -> set[str]:
    try:
        return set(os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return set()
