"""The numbers that the page's script draws from, as plain lists and dicts for JSON."""

import math
from typing import Any

import numpy as np

from ..analysis.errors import convergence
from ..analysis.fixed_budget import STATISTICS, FixedBudget
from ..analysis.ground import Ground
from ..analysis.study import Findings, Study
from ..model import Problem
from .palette import style
from .published import published_ecdf, published_ert


def page_data(study: Study, figures: dict[Problem, str]) -> dict[str, Any]:
    """Algorithms are referred to by their place in `algorithms`, never by name."""
    suite = study.suite
    return {
        "algorithms": [
            {
                "name": algorithm.name,
                **style(index)._asdict(),
                "failures": {d: algorithm.failures(d) for d in algorithm.dimensions},
            }
            for index, algorithm in enumerate(study.algorithms)
        ],
        "groups": [[key, group.title] for key, group in suite.groups.items()],
        "targets": _table_targets(study),
        "finalTarget": _numbers(suite.targets[-1]),
        "statistics": STATISTICS,
        "dimensions": {
            dimension: _dimension(study, findings, figures)
            for dimension, findings in study.dimensions.items()
        },
    }


def _table_targets(study: Study) -> list[float]:
    targets: list[float] = _numbers(study.suite.targets[study.suite.table_targets])
    return targets


def _dimension(study: Study, findings: Findings, figures: dict[Problem, str]) -> dict[str, Any]:
    ground, is_bbob = findings.ground, study.suite.name == "bbob"
    places = {algorithm.name: index for index, algorithm in enumerate(study.algorithms)}
    whole_suite = is_bbob and ground.functions == list(study.suite.function_names)
    references = published_ecdf(ground.dimension) if whole_suite else {}
    tables = published_ert() if is_bbob else {}
    targets = _table_targets(study)
    ran = {problem for competitor in ground.competitors for problem in competitor.outcomes}
    problems = sorted(problem for problem in ran if problem.dimension == ground.dimension)
    return {
        "members": [places[name] for name in ground.names],
        "common": ground.functions,
        "ecdf": [
            {
                "algorithm": places[name],
                "budgets": _numbers(curves["all"].budgets),
                "measured": curves["all"].measured,
                "groups": {group: _numbers(curve.fractions) for group, curve in curves.items()},
            }
            for name, curves in findings.curves.items()
            if curves
        ],
        "published": [
            {"name": name, "budgets": list(points), "fractions": _numbers(list(points.values()))}
            for name, points in references.items()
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
        "functions": [_function(ground, p, places, figures.get(p)) for p in problems],
        "fixed": [_fixed_budget(result) for result in findings.fixed_budgets],
    }


def _function(
    ground: Ground, problem: Problem, places: dict[str, int], figure: str | None
) -> dict[str, Any]:
    suite, columns = ground.suite, ground.suite.table_targets
    reference = suite.reference_ert.get(problem)
    results = {}
    for competitor in ground.competitors:
        if outcome := competitor.outcomes.get(problem):
            curve = convergence(competitor.runs[problem], problem.dimension, suite)
            results[places[competitor.name]] = {
                "ert": _numbers(outcome.ert[columns]),
                "successes": np.take(outcome.successes, columns).tolist(),
                "trials": len(outcome.trials),
                "budgets": _numbers(curve.budgets, digits=4),
                "quartiles": _numbers(curve.quartiles, digits=3),
            }
    return {
        "id": problem.function,
        "name": suite.function_names[problem.function],
        "figure": figure,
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
        "largestGap": result.largest_gap,
    }


def _numbers(values: Any, digits: int = 7) -> Any:
    """Nested lists of rounded numbers. JSON has no NaN or infinity: they become null and "inf"."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, list):
        return [_numbers(value, digits) for value in values]
    if math.isfinite(values):
        return float(f"{values:.{digits}g}")
    return None if math.isnan(values) else "inf"
