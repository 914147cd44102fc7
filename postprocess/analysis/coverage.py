"""Warnings that the algorithms ran other dimensions, functions, instances or budgets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..model import Scope
from ..wording import budget_text, listing, opening, ranges
from .measures.common_subset import CommonSubset

# An estimated budget may be off by this factor without being another budget.
_SAME_BUDGET = 1.02


def differences(subsets: list[CommonSubset]) -> list[str]:
    """Return one sentence for each difference, with all the dimensions in which it holds."""
    notes = []
    ran = {c.name: _dimensions(c.algorithm.dimensions) for g in subsets for c in g.competitors}
    if len(set(ran.values())) > 1 and subsets[0].scope is not None:
        notes.append(
            f"The dimensions differ: {_who_has(ran)}. "
            "Each dimension ranks the algorithms that ran in it."
        )
    where: dict[str, list[Scope]] = defaultdict(list)
    for common in subsets:
        for sentence in (*_functions(common), *_instances(common)):
            where[sentence].append(common.scope)
    notes += [f"{opening(*found)}, {sentence}" for sentence, found in where.items()]
    return [*notes, *_budgets(subsets)]


def _functions(common: CommonSubset) -> Iterator[str]:
    run = {c.name: ranges(c.algorithm.functions(common.scope), "f") for c in common.competitors}
    if len(set(run.values())) > 1:
        used = f"uses {ranges(common.functions, 'f')}" if common.functions else "is left out"
        yield f"the functions differ: {_who_has(run)}. The ranking {used}."


def _instances(common: CommonSubset) -> Iterator[str]:
    uneven: dict[int, str] = {}
    disjoint: dict[int, str] = {}
    for problem, shared in common.instances.items():
        if any(set(c.runs[problem].instances) != shared for c in common.competitors):
            (uneven if shared else disjoint)[problem.function] = ranges(shared)
    if uneven:
        used = set(uneven.values())
        which = f"instances {used.pop()}" if len(used) == 1 else "the instances"
        yield (
            f"the instances differ on {ranges(uneven, 'f')}. The ranking uses {which} that all ran."
        )
    if disjoint:
        yield (
            f"the algorithms share no instance of {ranges(disjoint, 'f')}. "
            "The ranking treats their instances as interchangeable, as COCO does."
        )


def _budgets(subsets: list[CommonSubset]) -> Iterator[str]:
    found: dict[str, list[float]] = defaultdict(list)
    estimated = set()
    uneven: dict[Scope, list[float]] = defaultdict(list)
    for common in subsets:
        for dimension, smallest in common.budgets.items():
            budgets = {c.name: b for c in common.competitors if (b := c.budgets.get(dimension))}
            if max(budgets.values(), default=0) > smallest * _SAME_BUDGET:
                uneven[common.scope].append(smallest)
                estimated |= {c.name for c in common.competitors if not c.algorithm.provenance}
                for name, budget in budgets.items():
                    found[name].append(budget)
    if uneven:
        shown = {name: "about " * (name in estimated) + _span(found[name]) for name in found}
        yield (
            f"{opening(*uneven)}, the budgets differ: "
            f"{_who_has(shown)}. The ranking stops at the smallest, "
            f"{_span([b for own in uneven.values() for b in own])} evaluations."
        )


def _span(budgets: list[float]) -> str:
    ends = dict.fromkeys(budget_text(budget) for budget in (min(budgets), max(budgets)))
    return " to ".join(ends)


def _who_has(values: Mapping[str, str]) -> str:
    names = defaultdict(list)
    for name, value in values.items():
        names[value].append(name)
    most = max(names.values(), key=len)
    return "; ".join(
        f"{value} for {'the rest' if who is most and len(who) > 3 else listing(who)}"
        for value, who in sorted(names.items(), key=lambda item: item[1] is most)
    )


def _dimensions(dimensions: list[int]) -> str:
    return f"{listing(map(str, dimensions))}-D"
