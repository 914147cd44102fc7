"""The numbers that the page's script draws from, as plain lists and dicts for JSON."""

import math
from typing import Any

import numpy as np

from ..analysis.findings import Findings
from ..analysis.fixed_budget import FixedBudget
from ..analysis.measures.common_subset import CommonSubset
from ..analysis.measures.errors import STATISTICS, convergence, plot_floor
from ..analysis.opening.phrases import function_noun
from ..analysis.study import Study
from ..model import ProblemKey, Scale, Scope
from ..palette import style
from ..wording import within
from .featured import Featured
from .places import Place, Places, places_among
from .published import ARCHIVE_BUDGETS, archived, published_ert
from .references import papers_beside, references

# The script adds a user's errors to the problem's zero, so they need all the digits of a float.
_DIGITS, _ALL_DIGITS = 7, 17


def scope_key(scope: Scope) -> str:
    """Return what the page and its address call a scope."""
    return "all" if scope is None else str(scope)


def page_data(
    study: Study,
    title: str,
    featured: dict[Scope, Featured],
    places: Places,
    figures: dict[ProblemKey, str],
) -> dict[str, Any]:
    """Return the page's data. A scope has results only for its featured algorithms, `members`.

    Each member's `column` is its index or key in all the results of that scope.
    """
    suite = study.suite
    return {
        "suite": title,
        "noun": function_noun(study.scopes[study.first_scope].common),
        "groups": [
            {"key": key, "title": group.title, "functions": list(group.functions)}
            for key, group in suite.groups.items()
        ],
        "targets": _table_targets(study),
        "floor": suite.floor,
        "papers": {
            solver: style(len(study.algorithms) + index).colour
            for index, solver in enumerate(papers_beside(study.algorithms))
        },
        "archiveBudgets": _numbers(ARCHIVE_BUDGETS),
        "statistics": STATISTICS,
        "firstScope": scope_key(study.first_scope),
        "scopes": {
            scope_key(scope): {
                "members": _members(findings.featured, featured[scope]),
                **_scope(study, findings, figures),
                **_archive(findings.featured, places),
            }
            for scope, findings in study.scopes.items()
        },
    }


def _members(common: CommonSubset, featured: Featured) -> list[dict[str, Any]]:
    algorithms = {competitor.name: competitor.algorithm for competitor in common.competitors}
    return [
        {
            # An address cannot hold a file name's undecodable bytes.
            "name": name.encode(errors="backslashreplace").decode(),
            "label": algorithms[name].title,
            "solver": algorithms[name].solver,
            "column": common.names.index(name),
            "failures": algorithms[name].failures(common.scope),
            "isPlottedFirst": name in featured.plotted,
            **own._asdict(),
        }
        for name, own in featured.styles.items()
    ]


def _table_targets(study: Study) -> list[float]:
    """Return the errors in the menu of targets. It is empty if each function has its own."""
    suite = study.suite
    places = next(iter(suite.table_targets.values()))
    return [] if suite.scales else list(_numbers(suite.shared_targets[places]))


def _archive(common: CommonSubset, places: Places) -> dict[str, Any]:
    """Return the archive's curves, the reference runs, and the members' places among them.

    To save space, the curves are in whole tenths of a percent, and refer to their names by number.
    """
    scope = common.scope
    groups = archived(common.suite.name, scope)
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
                    column: _triples(found)
                    for column, name in enumerate(common.names)
                    if (found := places[scope].get(name, {}).get(group))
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
            for own in references(common.suite.name, scope)
        ],
    }


def _triples(places: list[Place]) -> list[tuple[float, int, int]]:
    return [(place.percent, place.place, place.ties) for place in places]


def _scope(study: Study, findings: Findings, figures: dict[ProblemKey, str]) -> dict[str, Any]:
    common = findings.featured
    digits = _ALL_DIGITS if study.suite.scales else _DIGITS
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
        "common": common.functions,
        "ecdf": [
            {
                "budgets": _numbers(curves["all"].budgets),
                "measured": curves["all"].measured,
                "groups": {group: _numbers(curve.fractions) for group, curve in curves.items()},
            }
            for name in common.names
            if (curves := findings.curves[name])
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
        "functions": [_function(common, p, figures.get(p)) for p in problems],
        "fixed": [_fixed_budget(result, digits) for result in findings.fixed_budgets],
        "pairwise": _pairwise(findings, digits),
    }


def _function(common: CommonSubset, problem: ProblemKey, figure: str | None) -> dict[str, Any]:
    """Return a function's row of the heat map, and its convergence curves."""
    suite, function = common.suite, problem.function
    columns, reference = suite.table_targets[function], suite.reference_ert.get(problem)
    scale = suite.scales.get(function)
    results, curves = {}, []
    for column, competitor in enumerate(common.competitors):
        if outcome := competitor.outcomes.get(problem):
            curves.append(curve := convergence(competitor.runs[problem], problem, suite))
            results[column] = {
                "ert": _numbers(outcome.ert[columns]),
                "successes": np.take(outcome.successes, columns).tolist(),
                "trials": len(outcome.trials),
                "budgets": _numbers(curve.budgets),
                "quartiles": _numbers(curve.quartiles, _ALL_DIGITS if scale else 3),
            }
    return {
        "id": problem.function,
        "title": suite.function_title(function),
        "figure": figure,
        "targets": _numbers(suite.targets[function][columns], _ALL_DIGITS if scale else _DIGITS),
        "floor": plot_floor(curves, suite),
        "scale": _scale(scale) if scale else None,
        "reference": None if reference is None else _numbers(reference[columns]),
        "results": results,
    }


def _scale(scale: Scale) -> dict[str, Any]:
    return {
        "zero": scale.zero,
        # Where a run has refuted the optimum, `convergence` measures from the best value instead.
        "curveZero": scale.zero + scale.lowest if scale.is_refuted else scale.zero,
        "isOptimum": scale.is_optimum,
        "isRefuted": bool(scale.is_refuted),
        "rounding": scale.rounding,
    }


def _pairwise(findings: Findings, digits: int) -> dict[str, Any] | None:
    """Return the pairwise tests. The chosen algorithm is the member that has no duel."""
    if not (pairwise := findings.pairwise):
        return None
    names = findings.featured.names
    return {
        "means": [_numbers(pairwise.means[name], digits) for name in names],
        "deviations": [_numbers(pairwise.deviations[name]) for name in names],
        "duels": {
            column: {
                "p": _numbers(duel.p),
                "pHolm": _numbers(duel.p_holm),
                "outcomes": duel.outcomes(corrected=False).tolist(),
                "holmOutcomes": duel.outcomes(corrected=True).tolist(),
                "totals": duel.totals(corrected=False),
                "holmTotals": duel.totals(corrected=True),
            }
            for column, name in enumerate(names)
            if (duel := pairwise.duels.get(name))
        },
    }


def _fixed_budget(result: FixedBudget, digits: int) -> dict[str, Any]:
    comparison = result.comparison and {
        name: None if values is None else _numbers(values)
        for name, values in vars(result.comparison).items()
    }
    return {
        "budget": result.budget,
        "errors": _numbers(result.errors, digits),
        "lowest": result.lowest.tolist(),
        "comparison": comparison,
        "runs": result.runs,
        "inexactRuns": result.inexact_runs,
        "ranksUseFewerRuns": result.ranks_use_fewer_runs,
        "largestGap": result.largest_gap,
    }


def _numbers(values: Any, digits: int = _DIGITS) -> Any:
    """Return nested lists of rounded numbers. For JSON, NaN becomes null, and infinity text."""
    exact = np.asarray(values, dtype=np.float64).ravel()
    rounded = np.array((f"%.{digits}g " * len(exact) % (*exact.tolist(),)).split(), dtype=float)
    if not np.isfinite(rounded).all():
        # Rounding must not carry the largest floats, which serve as penalties, to infinity.
        rounded = np.where(np.isfinite(rounded), rounded, exact).astype(object)
        rounded[np.isnan(exact)] = None
        rounded[exact == np.inf], rounded[exact == -np.inf] = "inf", "-inf"
    return rounded.reshape(np.shape(values)).tolist()
