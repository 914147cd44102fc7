"""Calls to `f` from elsewhere, and libraries that misbehave while they are ended."""

import contextlib
import copy
import multiprocessing
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import cloudpickle
import numpy as np
import pytest
from scipy.optimize import differential_evolution

from bbobkit.experiments import FailedRunsError, run
from bbobkit.solvers import SolverError, minimize


def in_a_thread(f, x):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(f, x).result()


def in_a_thread_unheard(f, x):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(f, x)


def in_a_process(f, x):
    process = multiprocessing.get_context("fork").Process(target=f, args=(x,))
    process.start()
    process.join()


def in_a_bare_fork(f, x):
    if child := os.fork():
        os.waitpid(child, 0)
    else:
        f(x)


def in_scipys_pool(f, x):
    differential_evolution(f, [(0, 1)], workers=2, updating="deferred")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    ("elsewhere", "what"),
    [
        (in_a_thread, "called in another thread"),
        (in_a_thread_unheard, "called in another thread"),
        (in_a_process, "called in another process"),
        (in_a_bare_fork, "called in another process"),
        (in_scipys_pool, "to be pickled"),
        (lambda f, x: pickle.dumps(f), "to be pickled"),
        (lambda f, x: cloudpickle.dumps(f), "to be pickled"),
    ],
)
def test_a_call_from_elsewhere_is_not_evaluated_and_gets_the_rule(elsewhere, what, tmp_path):
    def objective(x):
        (tmp_path / f"{x[0]:g}").touch()
        return 0.0

    def search(f, lower, upper, budget, rng):
        f(lower)
        elsewhere(f, upper)

    with pytest.raises(SolverError, match=rf"^f was {what}.*own thread.*\(k, D\) batch"):
        minimize(objective, [(0, 1)], search, budget=10)
    assert [file.name for file in tmp_path.iterdir()] == ["0"]


def test_an_f_that_was_kept_from_an_earlier_search_is_refused():
    kept = []

    def search(f, lower, upper, budget, rng):
        kept.append(f)
        kept[0](lower)

    with pytest.raises(SolverError, match="after its search had ended"):
        minimize(sum, [(0, 1)], search, budget=10)
    with pytest.raises(SolverError, match="after its search had ended"):
        kept[-1]([0.5])


def test_a_deep_copy_of_f_works_and_a_caught_failure_to_pickle_does_no_harm():
    def search(f, lower, upper, budget, rng):
        with contextlib.suppress(Exception):
            cloudpickle.dumps(f)
        copy.deepcopy({"objective": f})["objective"](upper)

    assert minimize(sum, [(0, 1)], search, budget=3).nfev == 3


def test_another_error_that_names_f_stays_what_it_is():
    def search(f, lower, upper, budget, rng):
        raise TypeError(f"{f} has no gradient")

    with pytest.raises(TypeError, match="no gradient"):
        minimize(sum, [(0, 1)], search, budget=3)


def like_a_c_library(point):
    def search(f, lower, upper, budget, rng):
        try:
            while True:
                f(point)
        except BaseException:
            raise SystemError("returned a result with an exception set") from None

    return search


def test_an_error_while_a_routine_is_ended_changes_no_outcome():
    assert minimize(sum, [(0, 1)], like_a_c_library([0.5]), budget=5).nfev == 5
    with pytest.raises(SolverError, match="NaN or inf"):
        minimize(sum, [(0, 1)], like_a_c_library([np.nan]), budget=5)


def test_a_run_that_forks_fails_and_stores_no_log(folder):
    def forking(f, lower, upper, budget, rng):
        f(lower)
        if not os.fork():
            f(upper)
        os.wait()

    with pytest.raises(FailedRunsError, match="f was called in another process"):
        run(forking, functions=1, dimensions=2, instances=1, budget=10, jobs=1)
    assert not list(folder.rglob("*.dat"))
