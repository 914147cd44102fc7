"""Questions about a solver or a suite. A user's code answers in a worker, unless debugged."""

import inspect
import itertools
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...solvers.core.contract import CHECKS, ContractError
from ...solvers.core.errors import InputError, choose
from ...solvers.core.options import OptionValue, Rule, rules_of, values_of, with_changes
from ..execution.worker_handle import TIMEOUT, Reply, WorkerProcess
from ..execution.worker_main import Failure, failure_from
from ..planning.parsing import parse_amount, parse_value, split_list
from ..problems.own_suite import problems_in
from ..storage.manifest import ProblemFacts
from .data_files import data_digests, watching_reads
from .solver_code import SolverCode, find_solver
from .source import Source, seed_global_generators, short_hash

MOST_EXPERIMENTS = 1000

OptionSet = dict[str, OptionValue]


@dataclass(frozen=True)
class Description:
    summary: str
    paper: str
    revision: int
    rules: dict[str, Rule]
    defaults: OptionSet
    # One complete set per combination of the values that were asked for.
    option_sets: list[OptionSet]
    # The options asked for that the solver lacks, each with the error to give for it.
    unknown: dict[str, str]


def describe(code: SolverCode) -> Description:
    return _ask(code.source, _describe, code, {})


def describe_all(
    codes: Sequence[SolverCode], sweep: Mapping[str, object], in_process: bool = False
) -> list[Description]:
    """`sweep` maps an option to one value, a list of values, or text such as `a,b,c`.

    An option applies to the solvers that have it, and is refused if none does.
    """
    found = [_ask(None if in_process else code.source, _describe, code, sweep) for code in codes]
    for typed in sweep:
        if all(typed in about.unknown for about in found):
            errors = [about.unknown[typed] for about in found]
            likeliest = next((error for error in errors if "did you mean" in error), errors[0])
            raise InputError(likeliest + "; no other solver named has it either" * (len(codes) > 1))
    return found


def describe_problems(source: Source, in_process: bool) -> tuple[list[ProblemFacts], str]:
    """Also gives a hash of the source, of the data that it read and of these facts."""
    if in_process:
        facts, data = _facts(source), list[str]()
    else:
        facts, data = _ask(source, _facts_and_data, source)
    return facts, short_hash(source.digest, *data, repr([list(vars(f).values()) for f in facts]))


def check_contract(
    solver: str, options: Mapping[str, object], timeout: float | str
) -> Iterator[tuple[str, Failure | None]]:
    """Each rule of the solver contract, with the way in which the solver breaks it, if it does."""
    code, seconds = find_solver(solver), parse_amount(TIMEOUT, timeout)
    [about] = describe_all([code], options)
    option_sets = about.option_sets
    if len(option_sets) > 1:
        raise InputError("a check takes one value per option")
    with WorkerProcess() as worker:
        for rule in CHECKS:
            yield rule, worker.call(_check, code, option_sets[0], rule, timeout=seconds)


def _ask(source: Source | None, question: Callable[..., Reply], *arguments: object) -> Reply:
    """In a worker, if the question loads a user's `source`."""
    if source is None:
        return question(*arguments)
    with WorkerProcess() as worker:
        answer = worker.call(question, *arguments)
    if isinstance(answer, Failure):
        places = [line.strip() for line in answer.details.splitlines() if '  File "' in line]
        where = f" ({places[-1]})" if places else ""
        raise InputError(f"cannot load {source.reference}: {answer.summary}{where}")
    return answer


def _facts(source: Source) -> list[ProblemFacts]:
    return [
        ProblemFacts(str(problem.name), list(map(list, problem.bounds)), problem.optimum)
        for problem in problems_in(source)
    ]


def _facts_and_data(source: Source) -> tuple[list[ProblemFacts], list[str]]:
    folders = [os.getcwd(), source.snapshot.neighbours or os.getcwd()]
    with watching_reads() as files:
        facts = _facts(source)
    return facts, data_digests(files, folders)


def _describe(code: SolverCode, sweep: Mapping[str, object]) -> Description:
    kind = code.load()
    rules = rules_of(kind.options)
    values: dict[str, list[OptionValue]] = {}
    unknown = {}
    for typed, given in sweep.items():
        try:
            name = choose(f"option of {code.name}", typed, rules)
        except InputError as error:
            unknown[typed] = str(error)
            continue
        if name in values:
            raise InputError(f"option {name} is set twice: list its values once, as in a,b,c")
        values[name] = _values(rules[name], given)
    if (count := math.prod(map(len, values.values()))) > MOST_EXPERIMENTS:
        raise InputError(f"the sweep has {count:,} combinations; the limit is {MOST_EXPERIMENTS:,}")
    combinations = (
        dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())
    )
    return Description(
        inspect.cleandoc(kind.__doc__ or "").partition("\n")[0],
        kind.paper,
        kind.revision,
        rules,
        values_of(kind.options),
        [values_of(with_changes(kind.options, changes)) for changes in combinations],
        unknown,
    )


def _values(rule: Rule, given: object) -> list[OptionValue]:
    if isinstance(given, str):
        given = split_list(given)
    elif hasattr(given, "tolist"):
        given = given.tolist()
    listed = given if isinstance(given, list | tuple | range) else [given]
    if not listed or listed[MOST_EXPERIMENTS:]:
        raise InputError(f"option {rule.name} needs from 1 to {MOST_EXPERIMENTS:,} values")
    return list(dict.fromkeys(parse_value(rule, value) for value in listed))


def _check(code: SolverCode, options: OptionSet, rule: str) -> Failure | None:
    kind = code.load()
    seed_global_generators(0)
    try:
        CHECKS[rule](lambda low, high, budget, seed: kind(low, high, budget, seed, **options))
    except ContractError as error:
        return Failure(str(error))
    except InputError as error:
        return failure_from(error)
    return None
