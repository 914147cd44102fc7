"""Input as people type it, and the plans and names that come of it."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bbobkit.experiments.planning.plan import plan_experiments
from bbobkit.experiments.vocabulary.parsing import format_ids, format_value, parse_ids, parse_value
from bbobkit.experiments.vocabulary.settings import RunKey
from bbobkit.solvers import InputError, solver_names
from bbobkit.solvers.core.options import Rule

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def plan(solver="shade-lm", **arguments):
    [only] = plan_experiments(solver, **arguments)
    return only


def names(solvers="shade-lm", **arguments):
    return [plan.name for plan in plan_experiments(solvers, **arguments)]


@pytest.mark.parametrize(
    "typed",
    ["1e4", " 1E+4 ", "10^4", "10**4", "10⁴", "1×10^4", "10,000", "10 000", "10_000", "10000.0"],
)
def test_ways_to_write_a_budget(typed):
    assert plan(budget=typed).settings == plan(budget=10_000).settings


@pytest.mark.parametrize("typed", ["1,5", "1.000", "10,00", "1.000.000"])
def test_an_ambiguous_budget_is_refused(typed):
    with pytest.raises(InputError, match="ambiguous"):
        plan(budget=typed)


@pytest.mark.parametrize(
    "typed",
    ["f1, f5–6", "1,5,6", " 6 5 1 1 ", "F1;5 - 6,", "f001,f5-f6", "1,5..6", [6, 5, 1], "[1, 5, 6]"],
)
def test_ways_to_list_functions(typed):
    assert plan(functions=typed, dimensions=2).problems == [(1, 2), (5, 2), (6, 2)]


@pytest.mark.parametrize("typed", ["3-10", "3d,5D, 10-D", "10,5,3", np.array([3, 5, 10])])
def test_ways_to_list_dimensions(typed):
    assert plan(functions=1, dimensions=typed).problems == [(1, 3), (1, 5), (1, 10)]


def test_commas_in_instances():
    assert plan(instances="1,100").instances == (1, 100)
    assert plan(instances="999-1,000").instances == (999, 1000)


def test_ways_to_name_solvers():
    assert names("SHADE_LM, r-shade  shade–lm") == names(["shadelm", "R-SHADE"])
    assert names("all shade-lm") == solver_names()


def test_the_defaults_are_the_papers_1800_runs():
    keys = plan().run_keys()
    assert len(keys) == 1800
    assert {key.instance for key in keys} == {*range(1, 6), *range(91, 101)}
    assert {key.dimension for key in keys} == {2, 3, 5, 10, 20}


@seeded
@given(st.sets(st.integers(1, 40), min_size=1))
def test_formatted_ids_read_back(ids):
    assert set(parse_ids("instance", format_ids(ids), range(1, 41))) == ids


@seeded
@given(st.floats(-1e200, 1e200))
def test_formatted_numbers_read_back_exactly(number):
    assert parse_value(Rule("x", float), format_value(number)) == number


@seeded
@given(st.text("0123456789,.-–e^ f²+;", max_size=10))
def test_any_text_is_understood_or_refused(text):
    for argument in ("functions", "instances", "budget", "seed"):
        try:
            assert plan("random-search", dimensions=2, **{argument: text}).problems
        except InputError:
            continue


def test_default_names_tell_apart_all_that_differs():
    assert names(options={"memory_size": 11}) == ["shade-lm"]
    assert names(suite="bbob-boxed", budget="2.5e4", seed=2) == ["shade-lm_boxed_b25e3_s2"]
    assert names(options={"initial-F": "0.5, 0.38,.5", "stagnation_factor": "1,000,2,000"}) == [
        "shade-lm_initial_f=0.5_stagnation_factor=1e3",
        "shade-lm_initial_f=0.5_stagnation_factor=2e3",
        "shade-lm_stagnation_factor=1e3",
        "shade-lm_stagnation_factor=2e3",
    ]


def test_long_names_are_cut_but_stay_distinct():
    many = dict.fromkeys(["initial_f", "initial_cr", "pbest_rate", "archive_rate"], 0.123456)
    found = names(options=many | {"memory_size": [5, 6]})
    assert len(set(found)) == 2
    assert {len(name) for name in found} == {80}


def test_a_chosen_name_gains_what_differs_within_the_command():
    assert names(name="mine", budget=10) == ["mine"]
    assert names("shade-lm r-shade", name="a", budget=10) == ["a_shade-lm", "a_r-shade"]
    assert names(name="a", options={"memory_size": [5, 11]}) == ["a_memory_size=5", "a"]


def test_a_runs_seed_depends_on_the_experiments_seed_and_its_key_alone():
    key = RunKey(1, 2, 3)
    seed = plan().settings.run_seed(key)
    assert plan("r-shade", budget=5, functions=1).settings.run_seed(key) == seed
    assert plan(seed=2).settings.run_seed(key) != seed
    assert len({plan_.settings.run_seed(k) for plan_ in [plan()] for k in plan_.run_keys()}) == 1800


@pytest.mark.parametrize(
    "arguments",
    [
        {"budget": math.nan},
        {"functions": [1.5]},
        {"functions": []},
        {"year": 2008},
        {"year": 2230},
        {"year": "2018,2021"},
        {"year": 2021, "instances": "1-5"},
        {"year": 2021, "suite": "bbob-boxed"},
        {"year": 2021, "suite": "soco"},
        {"instances": range(1, 10**12)},
        {"options": ["memory_size"]},
        {"options": {"memory_size": range(10**12)}},
        {"options": {"memory_size": 3, "MEMORY-SIZE": 4}},
    ],
)
def test_bad_python_values_are_refused(arguments):
    with pytest.raises(InputError):
        plan(**arguments)
