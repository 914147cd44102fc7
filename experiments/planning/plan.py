"""From what a user asks for to validated plans. Nothing is written here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from ...solvers.core.errors import InputError
from ...solvers.core.options import Rule
from ..problems.catalogue import find_suite
from ..problems.suite import INSTANCES, Suite
from ..storage.manifest import Invocation
from ..storage.versions import all_versions
from ..user_code.inspection import MOST_EXPERIMENTS, OptionSet, describe_all
from ..user_code.solver_code import SolverCode, find_solvers
from .naming import DEFAULT_BUDGET, DEFAULT_SEED, DEFAULT_SUITE, experiment_names, name_parts
from .parsing import Ids, format_ids, format_value, parse_amount, parse_ids
from .quoting import shell_line
from .settings import RunKey, Settings, run_keys

MOST_RUNS = 100_000  # per experiment
MOST_RUNS_IN_ALL = 2_000_000  # per command
_BUDGET = Rule("budget", float, minimum=1, maximum=1e9)
_SEED = Rule("seed", int, minimum=0, maximum=2**32 - 1)


@dataclass(frozen=True)
class Plan:
    """The runs that a command wants of one experiment."""

    name: str
    settings: Settings
    code: SolverCode
    # (function, dimension) pairs
    problems: Sequence[tuple[int, int]]
    instances: Sequence[int]
    command: str

    def invocation(self) -> Invocation:
        started = datetime.now(UTC).isoformat(timespec="seconds")
        problems = [list(problem) for problem in self.problems]
        return Invocation(self.command, started, all_versions(), problems, list(self.instances))

    def run_keys(self) -> list[RunKey]:
        return run_keys(self.problems, self.instances)


def plan_experiments(
    solvers: object,
    *,
    suite: str = DEFAULT_SUITE,
    dimensions: Ids | None = None,
    functions: Ids | None = None,
    instances: Ids | None = None,
    year: int | str | None = None,
    budget: float | str = DEFAULT_BUDGET,
    budget_is_total: bool = False,
    seed: int | str = DEFAULT_SEED,
    options: Mapping[str, object] | None = None,
    name: str | None = None,
    in_process: bool = False,
) -> list[Plan]:
    """One plan per solver and combination of options. The arguments are those of `run`.

    `in_process` lets a user's code be loaded here, and not only in a worker.
    """
    found = find_suite(suite)
    problems = _problems(found, functions, dimensions)
    ids = _instances(found, instances, year)
    runs = len(problems) * len(ids)
    if runs > MOST_RUNS:
        raise InputError(f"that makes {runs:,} runs; the limit is {MOST_RUNS:,} per experiment")
    amount, first_seed = float(parse_amount(_BUDGET, budget)), int(parse_amount(_SEED, seed))
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dict from names to values, not {options!r}")

    drafts: list[tuple[Settings, SolverCode, OptionSet]] = []
    codes = find_solvers(solvers)
    for code, about in zip(codes, describe_all(codes, options or {}, in_process), strict=True):
        for values in about.option_sets:
            settings = Settings(
                code.name,
                values,
                found.name,
                amount,
                first_seed,
                budget_is_total,
                about.revision,
                code.source_hash,
            )
            drafts.append((settings, code, about.defaults))
    if len(drafts) > MOST_EXPERIMENTS or len(drafts) * runs > MOST_RUNS_IN_ALL:
        raise InputError(
            f"that makes {len(drafts):,} experiments of {runs:,} runs; the limits of one command "
            f"are {MOST_EXPERIMENTS:,} experiments and {MOST_RUNS_IN_ALL:,} runs"
        )

    names = experiment_names([name_parts(settings, base) for settings, _, base in drafts], name)
    if len({own.lower() for own in names}) < len(names):
        raise InputError("two experiments would share a folder: run them apart, each with a name")
    plans = []
    for own, (settings, code, defaults) in zip(names, drafts, strict=True):
        command = _command(settings, code, defaults, problems, ids, own if name else None)
        plans.append(Plan(own, settings, code, problems, ids, command))
    return plans


def _problems(suite: Suite, functions: Ids | None, dimensions: Ids | None) -> list[tuple[int, int]]:
    valid = sorted(suite.dimensions)
    numbers = valid if functions is None else parse_ids("function", functions, valid)
    sizes = suite.default_dimensions
    if dimensions is not None:
        sizes = parse_ids("dimension", dimensions, suite.all_dimensions)
    problems = [(f, d) for f in numbers for d in sizes if d in suite.dimensions[f]]
    absent = set(numbers) - {function for function, _ in problems}
    if absent and functions is not None:
        function = min(absent)
        raise InputError(
            f"function {function} of {suite.name} exists only in the dimensions "
            f"{format_ids(suite.dimensions[function])}"
        )
    return problems


def _instances(suite: Suite, instances: Ids | None, year: int | str | None) -> Sequence[int]:
    if instances is None:
        return suite.default_instances if year is None else suite.instances_of(year)
    if year is not None:
        raise InputError("--year and --instances both choose the instances; drop one")
    return parse_ids("instance", instances, INSTANCES)


def _command(
    settings: Settings,
    code: SolverCode,
    defaults: OptionSet,
    problems: Sequence[tuple[int, int]],
    instances: Sequence[int],
    name: str | None,
) -> str:
    """The command for this one experiment, with no default left implicit that might change."""
    words = ["bbobkit", "run", code.reference, "--suite", settings.suite]
    words += ["--dimensions", format_ids({dimension for _, dimension in problems})]
    words += ["--functions", format_ids({function for function, _ in problems})]
    words += ["--instances", format_ids(instances)]
    words += ["--budget", format_value(settings.budget), "--seed", str(settings.seed)]
    for key, value in settings.options.items():
        if value != defaults.get(key):
            words += ["--set", f"{key}={format_value(value)}"]
    return shell_line(words + (["--name", name] if name else []))
