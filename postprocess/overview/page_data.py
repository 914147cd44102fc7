"""The numbers that the page's script draws from, as plain lists and dicts for JSON."""

import math
from typing import Any

import numpy as np

from ..analysis.findings import Findings
from ..analysis.fixed_budget import FixedBudget
from ..analysis.measures.common_subset import CommonSubset
from ..analysis.measures.errors import STATISTICS, convergence, plot_floor
from ..analysis.study import Study
from ..model import ProblemKey, Scope
from ..palette import style
from ..wording import within
from .places import Place, Places, places_among
from .published import ARCHIVE_BUDGETS, archived, published_ert
from .references import papers_beside, references


def scope_key(scope: Scope) -> str:
    return "all" if scope is None else str(scope)


def page_data(study: Study, places: Places, figures: dict[ProblemKey, str]) -> dict[str, Any]:
    """Algorithms are referred to by their place in `algorithms`, never by name."""
    suite = study.suite
    return {
        "algorithms": [
            {
                "name": algorithm.title,
                "solver": algorithm.solver,
                **style(index)._asdict(),
                "failures": {scope_key(s): algorithm.failures(s) for s in suite.scopes(algorithm)},
            }
            for index, algorithm in enumerate(study.algorithms)
        ],
        "groups": [[key, group.title] for key, group in suite.groups.items()],
        "targets": _table_targets(study),
        "floor": suite.floor,
        "papers": {
            solver: style(len(study.algorithms) + index).colour
            for index, solver in enumerate(papers_beside(study.algorithms))
        },
        "archiveBudgets": _numbers(ARCHIVE_BUDGETS),
        "statistics": STATISTICS,
        "scopes": {
            scope_key(scope): _scope(study, findings, figures) | _archive(study, scope, places)
            for scope, findings in study.scopes.items()
        },
    }


def _table_targets(study: Study) -> list[float]:
    """Return the errors in the menu of targets. It is empty if each function has its own."""
    suite = study.suite
    places = next(iter(suite.table_targets.values()))
    return [] if suite.scales else list(_numbers(suite.shared_targets[places]))


def _archive(study: Study, scope: Scope, places: Places) -> dict[str, Any]:
    """Curves are in whole tenths of a percent, and refer to their names by number."""
    groups = archived(study.suite.name, scope)
    names = sorted({name for own in groups.values() for name in own.names}, key=str.casefold)
    numbers = {name: index for index, name in enumerate(names)}
    return {
        "archivedNames": names,
        "archive": {
            group: {
                "entries": [numbers[name] for name in own.names],
                "curves": np.rint(10 * own.percents).astype(int).tolist(),
                "band": _numbers(own.band / 100),
                "places": {
                    index: _triples(found)
                    for index, algorithm in enumerate(study.algorithms)
                    if (found := places[scope].get(algorithm.name, {}).get(group))
                },
            }
            for group, own in groups.items()
        },
        "references": [
            {
                "solver": own.solver,
                "revision": own.revision,
                "budget": own.budget,
                "command": own.command,
                "places": {g: _triples(places_among(groups[g], p)) for g, p in own.groups.items()},
            }
            for own in references(study.suite.name, scope)
        ],
    }


def _triples(places: list[Place]) -> list[tuple[float, int, int]]:
    return [(place.percent, place.place, place.ties) for place in places]


def _scope(study: Study, findings: Findings, figures: dict[ProblemKey, str]) -> dict[str, Any]:
    common = findings.featured
    indexes = {algorithm.name: index for index, algorithm in enumerate(study.algorithms)}
    tables = published_ert(study.suite.name)
    targets = _table_targets(study)
    problems = sorted({p for c in common.competitors for p in c.algorithm.problems(common.scope)})
    return {
        "where": within(common.scope),
        "wholeGroups": [
            key
            for key, group in study.suite.groups.items()
            if {*group.functions} <= {*common.functions}
        ],
        "members": [indexes[name] for name in common.names],
        "common": common.functions,
        "ecdf": [
            {
                "algorithm": indexes[name],
                "budgets": _numbers(curves["all"].budgets),
                "measured": curves["all"].measured,
                "groups": {group: _numbers(curve.fractions) for group, curve in curves.items()},
            }
            for name, curves in findings.curves.items()
            if curves
        ],
        "publishedErt": [
            {
                "name": name,
                "functions": {
                    p.function: _numbers([table[p].get(t, math.nan) for t in targets])
                    for p in problems
                },
            }
            for name, table in tables.items()
            if all(problem in table for problem in problems)
        ],
        "functions": [_function(common, p, indexes, figures.get(p)) for p in problems],
        "fixed": [_fixed_budget(result) for result in findings.fixed_budgets],
    }


def _function(
    common: CommonSubset, problem: ProblemKey, indexes: dict[str, int], figure: str | None
) -> dict[str, Any]:
    suite, function = common.suite, problem.function
    columns, reference = suite.table_targets[function], suite.reference_ert.get(problem)
    results, curves = {}, []
    for competitor in common.competitors:
        if outcome := competitor.outcomes.get(problem):
            curves.append(curve := convergence(competitor.runs[problem], problem, suite))
            results[indexes[competitor.name]] = {
                "ert": _numbers(outcome.ert[columns]),
                "successes": np.take(outcome.successes, columns).tolist(),
                "trials": len(outcome.trials),
                "budgets": _numbers(curve.budgets, digits=4),
                "quartiles": _numbers(curve.quartiles, digits=3),
            }
    scale = suite.scales.get(function)
    return {
        "id": problem.function,
        "name": suite.function_names[problem.function],
        "figure": figure,
        "targets": _numbers(suite.targets[function][columns]),
        "floor": plot_floor(curves, suite),
        "fromBestValue": bool(scale and (scale.is_refuted or not scale.is_optimum)),
        "reference": None if reference is None else _numbers(reference[columns]),
        "results": results,
    }


def _fixed_budget(result: FixedBudget) -> dict[str, Any]:
    comparison = result.comparison and {
        name: None if values is None else _numbers(values)
        for name, values in vars(result.comparison).items()
    }
    return {
        "budget": result.budget,
        "errors": _numbers(result.errors),
        "lowest": result.lowest.tolist(),
        "comparison": comparison,
        "runs": result.runs,
        "inexactRuns": result.inexact_runs,
        "ranksUseFewerRuns": result.ranks_use_fewer_runs,
        "largestGap": result.largest_gap,
    }


def _numbers(values: Any, digits: int = 7) -> Any:
    """Nested lists of rounded numbers. JSON has no NaN or infinity: they become null and text."""
    if isinstance(values, np.ndarray):
        if values.ndim == 1 and (abs(values) < 1e308).all():
            # The common case, without a call for each number.
            return list(map(float, (f"%.{digits}g " * len(values) % (*values.tolist(),)).split()))
        values = list(values) if values.ndim > 1 else values.tolist()
    if isinstance(values, list):
        return [_numbers(value, digits) for value in values]
    if math.isfinite(values):
        # Rounding must not carry the largest floats, which serve as penalties, to infinity.
        rounded = float(f"{values:.{digits}g}")
        return rounded if math.isfinite(rounded) else float(values)
    return None if math.isnan(values) else str(float(values))
