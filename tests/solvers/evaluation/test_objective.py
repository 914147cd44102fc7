"""`fun` is the objective's value at `x`, or the call fails with the cause."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from bbobkit.solvers import InputError, make_solver, minimize

pytestmark = pytest.mark.filterwarnings("error")


def in_batches(size):
    def search(f, lower, upper, budget, rng):
        f(rng.uniform(lower, upper, (size, len(lower))))

    return search


@pytest.mark.parametrize("workers", [1, map])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_only_a_function_of_rows_is_accepted(dimension, size, workers):
    def run(axis):
        def f(x):
            rows.append(len(x))
            return (x**2).sum(axis=axis)

        keywords = {"budget": 12, "vectorized": True, "workers": workers}
        return minimize(f, [(1, 2)] * dimension, in_batches(size), **keywords)

    rows = []
    result = run(axis=1)
    assert (result.fun, sum(rows)) == ((result.x**2).sum(), 12)
    with pytest.raises(InputError, match="a point per row"):
        run(axis=0)


def test_columns_are_caught_in_one_variable_and_in_a_workers_square_part():
    for dimension, workers in (1, 1), (3, 2):
        with pytest.raises(InputError, match="a point per row"):
            minimize(
                lambda x: x.sum(axis=0),
                [(1, 2)] * dimension,
                in_batches(6),
                budget=6,
                vectorized=True,
                workers=workers,
            )


HIDDEN = np.ma.array([-9.0], mask=True)


@pytest.mark.parametrize("masked", [np.ma.masked, HIDDEN, HIDDEN.reshape(()), HIDDEN.astype(int)])
def test_a_masked_value_is_nan(masked):
    values = iter([masked, 3.0])
    assert minimize(lambda x: next(values), [(0, 1)], in_batches(2), budget=2).fun == 3
    for told in [masked, 3.0], np.ma.append(masked, 3), np.ma.append(masked, 3)[:, None]:
        solver = make_solver(in_batches(2), [0], [1], 2)
        solver.tell(solver.ask(), told)
        assert solver.best_f == 3


def test_a_number_beyond_all_floats_is_infinite_and_a_complex_one_is_refused():
    values = [10**500, -(10**500)]
    result = minimize(lambda x: values, [(0, 1)], in_batches(2), budget=2, vectorized=True)
    assert (result.fun, result.nit) == (-math.inf, 2)
    with pytest.raises(InputError, match="real number"):
        minimize(lambda x: np.complex64(1j), [(0, 1)], in_batches(1), budget=1)


@pytest.mark.parametrize("keywords", [{}, {"workers": map}, {"vectorized": True}])
def test_the_objectives_stop_iteration_is_its_own_error(keywords):
    def exhausted(x):
        raise StopIteration("no data left")

    with pytest.raises(StopIteration, match="no data left"):
        minimize(exhausted, [(0, 1)], in_batches(2), budget=4, **keywords)


def test_a_map_may_return_its_results_in_any_order():
    def backwards(function, items):
        return map(function, reversed(items))

    result = minimize(np.sum, [(0, 1)], in_batches(4), budget=8, workers=backwards)
    assert result.fun == result.x[0]


def test_threads_cost_no_further_call():
    calls = []

    def f(x):
        calls.append(x)
        return x[0]

    with ThreadPoolExecutor(2) as threads:
        result = minimize(f, [(0, 1)], in_batches(4), budget=8, workers=threads.map)
    assert (result.success, result.nfev, len(calls)) == (True, 8, 8)
