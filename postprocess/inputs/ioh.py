"""IOHprofiler's logs of the bbob functions, as the `ioh` package writes them since 0.3.3.

A JSON file lists the runs on a function. For each dimension a `.dat` file has a line whenever a
run improves, and one for its last evaluation. `raw_y` is the error.
"""

import json
import os
import re
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..model import NO_LINES, Log, ProblemKey, Trial, best_so_far
from .files import DamagedFile, Notes, read_text
from .logs import Entry, ListedRun, find_data_file, miscount, read_table

# bbob's functions are known by name: other suites share their ids, and most logs name no suite.
_BBOB_FUNCTIONS = """Sphere Ellipsoid Rastrigin BuecheRastrigin LinearSlope AttractiveSector
    StepEllipsoid Rosenbrock RosenbrockRotated EllipsoidRotated Discus BentCigar SharpRidge
    DifferentPowers RastriginRotated Weierstrass Schaffers10 Schaffers1000 GriewankRosenbrock
    Schwefel Gallagher101 Gallagher21 Katsuura LunacekBiRastrigin"""
# Versions differ in their capitals: up to 0.3.9, f19 was GriewankRosenBrock.
_NAMES = dict(enumerate(_BBOB_FUNCTIONS.lower().split(), start=1))
# ioh's name of a suite -> ours. The first two may hold any function, so values must tell.
_SUITES = {"unknown_suite": "", "real": "", "bbob": "bbob", "sbox": "bbob-boxed"}
_DEFAULT_NAME = "algorithm_name"
_INDEX_NAME = re.compile(r"IOHprofiler_.*\.json")
# The index as ioh itself lays it out. What lies between the algorithm and the runs is of no use.
_LAYOUT = re.compile(
    r"""\s*\{\s*"version":[^\n]*
    \s*"suite":\ "(?P<suite>.*?)",
    \s*"function_id":\ (?P<function_id>-?\d+),
    \s*"function_name":\ "(?P<function_name>.*?)",
    \s*"maximization":\ (?P<maximization>true|false),
    \s*"algorithm":\ \{"name":\ "(?P<name>.*?)",\ "info":\ "(?P<info>.*?)"\},(?=\ *\n)
    .*\n\s*"scenarios":\ (?P<scenarios>\[.*\])\s*\}\s*""",
    re.DOTALL | re.VERBOSE,
)
# A user's attributes follow a run's best point. One named "evals" would hide the run's own.
_RUN_ATTRIBUTES = re.compile(r'(?<=\]\}), ".*?(?=\}(?:,\s*\{"instance"|\s*\n\s*\]))', re.DOTALL)
_NOT_FINITE = re.compile(r"(?<=[ \[])-?(?:inf|nan)(?=[,\]}])")
# The logs have ten decimals, and skip smaller improvements.
_LAST_DECIMAL, _PRECISION = 1e-10, 1e-9


def is_index(file: str) -> bool:
    return file.endswith(".json") and _INDEX_NAME.fullmatch(os.path.basename(file)) is not None


def label_of(entry: Entry) -> str:
    """Return the name that the user gave the algorithm, as one line; "" for ioh's default."""
    name = "".join(filter(str.isprintable, " ".join(entry.algorithm.split())))
    return "" if name == _DEFAULT_NAME else name


def read_index(file: Path, notes: Notes) -> list[Entry]:
    """Read the entries of a JSON index. One that is damaged is skipped with a warning."""
    try:
        return _entries(file, _load(read_text(file)), notes)
    except DamagedFile as damage:
        reason = damage.reason
    except KeyError as error:
        reason = f"it lacks the key {error}"
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        reason = f"it is not as ioh writes it ({error})"
    notes.warn(file, f"{reason}, so it was skipped")
    return []


def _load(text: str) -> Any:
    """Parse an index, which is not always JSON: ioh escapes no text, and writes `inf` and `nan`.

    Its text is taken literally even where it is valid, or `C:\\new` would hold a line break.
    """
    if not (found := _LAYOUT.fullmatch(text)):  # Some program has written it anew.
        return json.loads(_NOT_FINITE.sub("Infinity", text))
    scenarios = _RUN_ATTRIBUTES.sub("", found["scenarios"]).replace("\\", "/")
    return found.groupdict() | {
        "maximization": found["maximization"] == "true",
        "algorithm": {"name": found["name"], "info": found["info"]},
        "scenarios": json.loads(_NOT_FINITE.sub("Infinity", scenarios)),
    }


def _entries(file: Path, index: dict[str, Any], notes: Notes) -> list[Entry]:
    """Return an entry for each dimension of a parsed index, if it is of a bbob function."""
    function, title = int(index["function_id"]), index["function_name"]
    suite = _SUITES.get(index["suite"].lower())
    spelling = title.lower().replace("_", "")
    if suite is None or _NAMES.get(function) != spelling or index["maximization"]:
        raise DamagedFile(file, f"{title} of the suite {index['suite']} is no function of bbob")
    name, comment = str(index["algorithm"]["name"]), str(index["algorithm"].get("info", ""))
    entries = []
    for scenario in index["scenarios"]:
        problem = ProblemKey(function, int(scenario["dimension"]))
        runs = list(map(_listed, scenario["runs"]))
        if (lowest := min((run.best[0, 1] for run in runs), default=0)) < -_PRECISION:
            raise DamagedFile(
                file, f"its {title} is no function of bbob, whose errors never fall to {lowest:.6g}"
            )
        if dat := find_data_file(file, scenario["path"], problem, notes):
            entries.append(Entry(file, suite, name, comment, problem, dat, runs))
    return entries


def _listed(run: dict[str, Any]) -> ListedRun:
    best = run["best"]
    line = np.array([[best["evals"], best["y"]]], dtype=float)
    best_x = [*map(float, best.get("x", ()))]
    return ListedRun(int(run["instance"]), int(run["evals"]), line, best_x)


def read_trials(dat: Path, runs: list[ListedRun], index: str, notes: Notes) -> list[Trial]:
    """Read the trials of `runs` from a `.dat` file. The file called `index` lists them."""
    tables = _read_tables(dat, notes)
    if len(tables) > len(runs):
        notes.warn(dat, f"{miscount(tables, len(runs), index)}; the others were left out")
        # ioh also omits runs in the middle, so find each by its best line.
        waiting = iter(tables)
        tables = [t for run in runs for t in islice(filter(partial(_holds, run), waiting), 1)]
    if len(tables) < len(runs):
        raise DamagedFile(dat, f"it lacks runs that {index} lists")
    trials = []
    for number, (run, table) in enumerate(zip(runs, tables, strict=True), start=1):
        if table[:, 0].max(initial=0) > (evaluations := run.evaluations or 0):
            raise DamagedFile(dat, f"run {number} is longer than {index} says")
        whole = _holds(run, table) and table[0, 0] == 1
        table = _with_best(run, table)
        best = best_so_far(table)
        improvements = table[np.append(True, best[1:] < best[:-1])]
        trials.append(Trial(run.instance, evaluations, improvements, None if whole else NO_LINES))
    if any(trial.samples is not None for trial in trials):
        notes.warn(dat, "it does not hold every improvement, so its run times may be too long")
    return trials


def _with_best(run: ListedRun, table: Log) -> Log:
    """Add the index's exact best line to a run's table. No rounded error may lie below it."""
    [[_, error]] = run.best
    table = np.concatenate([run.best, table])
    table[(error - _LAST_DECIMAL < table[:, 1]) & (table[:, 1] < error), 1] = error
    return table[table[:, 0].argsort(kind="stable")]


def _holds(run: ListedRun, table: Log) -> bool:
    """Return whether the table has the run's best error, no later than the index says."""
    [[evaluations, error]] = run.best
    errors = table[table[:, 0] <= evaluations, 1]
    return bool(np.isclose(errors, error, rtol=_PRECISION, atol=_PRECISION).any())


def _read_tables(file: Path, notes: Notes) -> list[Log]:
    """Return a table of evaluations and errors for each run. Column names start a run."""
    text = read_text(file).replace("None", "nan")
    # A run that is under way may end in the middle of a line.
    _, *blocks = re.split(r"^(?=evaluations\b)", text[: text.rfind("\n")], flags=re.MULTILINE)
    tables = []
    for run, block in enumerate(blocks, start=1):
        names, *lines = block.strip().split("\n")
        if "raw_y" not in (columns := names.split()):
            raise DamagedFile(file, f"run {run} has no column raw_y")
        wanted = 0, columns.index("raw_y")
        tables.append(read_table(lines, wanted, file, run, notes) if lines else NO_LINES)
    return tables
